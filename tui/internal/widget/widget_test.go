package widget

import (
	"math"
	"strconv"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/poise-solver/poise/core/run"
	"github.com/poise-solver/poise/tui/internal/canvas"
)

func TestNudgesWalkALadderWithinTheRange(t *testing.T) {
	unlimited := math.Inf(1)
	for _, c := range []struct {
		field  Field
		by     int
		ladder string
	}{
		{Field{Param: run.Param{Max: 1}}, 1, "0.0003 0.001 0.01 0.1 0.2 0.5 1 1"},
		{Field{Param: run.Param{Max: 1}}, -1, "1e-13 1e-14 0 0"},
		{Field{Param: run.Param{Kind: run.Integer, Min: 1, Max: unlimited}}, 1, "8 9 10 20 50 100"},
		{Field{Param: run.Param{Kind: run.Integer, Min: 8, Max: unlimited}}, -1, "30 20 10 9 8 8"},
		{Field{Param: run.Param{Kind: run.Duration, Max: unlimited}}, -1, "none 100 50"},
		{Field{Param: run.Param{Kind: run.Duration, Max: unlimited}}, 1, "500000000 1000000000 none none"},
		{Field{Param: run.Param{Kind: run.Choice, Choices: []string{"a", "b", "c"}}}, -1, "b a c"},
		{Field{OfModel: true}, -1, "110 100 99 98"},
		{Field{OfModel: true, Param: run.Param{Kind: run.Integer}}, 1, "-1 0 1 2"},
	} {
		rungs := strings.Fields(c.ladder)
		for i, want := range rungs[1:] {
			c.field.Value = rungs[i]
			if got, err := c.field.parse(c.field.nudged(c.by)); err != nil || got.Text != want {
				t.Errorf("%s: %s led to %s, %v", c.ladder, rungs[i], got.Text, err)
			}
		}
	}
}

func visible(l *List) string {
	var c canvas.Canvas
	l.Draw(c.Reset(8, 3, false), false, func(line canvas.Area, row int) { line.Text(0, 0, strconv.Itoa(row), 0) })
	return strings.Join(strings.Fields(strings.Join(c.Render(&canvas.Palette{}), " ")), " ")
}

func TestFollowingListHoldsWhenScrolledBack(t *testing.T) {
	l := &List{Motion: Follow}
	for _, step := range []struct {
		rows, move int
		want       string
	}{{2, 0, "0 1"}, {9, 0, "6 7 8"}, {9, -2, "4 5 6"}, {20, 0, "4 5 6"}, {20, 99, "17 18 19"}, {30, 0, "27 28 29"}} {
		if l.SetRows(step.rows, nil); step.move != 0 {
			l.Move(step.move)
		}
		if got := visible(l); got != step.want {
			t.Fatalf("%+v shows %s", step, got)
		}
	}
}

func TestClearingAFilterKeepsTheRow(t *testing.T) {
	l := &List{Motion: Select}
	l.SetRows(100, strconv.Itoa)
	l.filter = NewInput("7")
	if l.Move(2); l.Current() != 27 || l.Len() != 19 {
		t.Fatalf("on row %d of %d", l.Current(), l.Len())
	}
	if l.filter = nil; l.Current() != 27 || l.Len() != 100 {
		t.Errorf("on row %d of %d", l.Current(), l.Len())
	}
}

func TestInputNeverAsksForTheClipboard(t *testing.T) {
	if _, command := NewInput("").model.Update(tea.KeyMsg{Type: tea.KeyCtrlV}); command != nil {
		t.Error("ctrl+v gave a command")
	}
}
