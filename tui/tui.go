// Package tui runs the workbench in the user's own terminal.
package tui

import (
	"context"
	"errors"
	"os"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/themes"
	"github.com/poise-solver/poise/tui/internal/app"
	"github.com/poise-solver/poise/tui/internal/config"
	"github.com/poise-solver/poise/tui/internal/desk"
)

// Options says where the workbench begins. The zero value is the picker.
type Options struct {
	// Problem, if set, must be valid and is opened at once. Names and Parameters are what it was loaded with, to load it again.
	Problem    model.Problem
	Names      []string
	Parameters []model.Parameter

	Algorithm string
	Settings  []run.Setting
	Run       bool // start solving Problem at once
	Demo      bool // begin with the guided tour

	Theme string // instead of the one last chosen
	ASCII bool
}

// Run shows the workbench on standard input and output, until the user quits or ctx is cancelled.
func Run(ctx context.Context, options Options) error {
	store := &config.Store{Folder: config.UserFolder()}
	if options.Theme != "" {
		list, fault := store.Themes()
		if _, err := themes.Find(list, options.Theme); err != nil {
			return errors.Join(err, fault)
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	room := &desk.Room{Library: desk.Shelf{}, Limits: desk.Limits{Kept: 100, Resumable: 3}}
	workbench := app.New(ctx, app.Options{
		Desk: room.NewDesk(ctx), Store: store, Terminal: app.DetectTerminal(os.Getenv),
		Look:    config.Look{Theme: options.Theme, ASCII: options.ASCII},
		Problem: options.Problem, Run: options.Run, Demo: options.Demo,
		Request: desk.Request{
			Source:    desk.Source{Names: options.Names, Parameters: options.Parameters},
			Algorithm: options.Algorithm, Settings: options.Settings,
		},
	})
	_, err := tea.NewProgram(workbench, tea.WithAltScreen(), tea.WithContext(ctx)).Run()
	if ctx.Err() != nil || errors.Is(err, tea.ErrInterrupted) {
		return nil
	}
	return err
}
