package ampl

import (
	"math"
	"slices"

	"github.com/poise-solver/poise/core/expr"
	"github.com/poise-solver/poise/core/model"
	"github.com/poise-solver/poise/problems/internal/ampl/syntax"
)

// builder turns the declarations into a problem. A fixed variable stays in the list, but formulas hold its value.
type builder struct {
	*script
	problem model.MPCC
}

// rowBytes is the size of a variable or a constraint, beyond its name and formulas.
const rowBytes = 200

func (b *builder) build() {
	b.symbolic = true
	for _, e := range b.entities[b.first:] {
		switch {
		case e.Class == syntax.Check:
			b.check(e)
		case e.Class == syntax.Var && e.Value == nil:
			b.countVariables(e)
			b.members(e, b.variable)
		case e.Class == syntax.Var && (e.Integer || e.Binary):
			syntax.Fail(e.Pos, "the defined variable %s cannot be integer", syntax.Shorten(e.Name))
		case e.Class == syntax.Var && e.Restrictions != nil:
			b.members(e, b.boundDefined)
		case e.Class == syntax.Constraint && e.Complement == nil:
			b.members(e, func(e *entity, _ []atom, name string) { b.addConstraint(b.constraint(e.Value, name)) })
		case e.Class == syntax.Constraint:
			b.members(e, b.complementarity)
		case e.Class == syntax.Minimize || e.Class == syntax.Maximize:
			b.members(e, b.addObjective)
		}
	}
	if ref := b.objective; ref != nil && b.problem.Objective.Expr == nil {
		syntax.Fail(ref.Pos, "there is no objective %s", b.show(ref.Name, b.chosen))
	}
}

func (b *builder) members(e *entity, add func(e *entity, key []atom, name string)) {
	b.each(e.Over, func(key []atom) bool {
		name := b.label(e.Name, key)
		b.keep(e.Pos, rowBytes+len(name))
		borrowed := b.borrowed
		add(e, key, name)
		b.borrowed = borrowed
		return true
	})
}

// countVariables refuses too many variables before any memory goes to them.
func (b *builder) countVariables(e *entity) {
	count := len(b.problem.Vars)
	b.each(e.Over, func([]atom) bool {
		count++
		return count <= b.reader.MaxVariables
	})
	if count > b.reader.MaxVariables {
		syntax.Fail(e.Pos, "with %s the problem has more variables than the limit of %d", syntax.Shorten(e.Name), b.reader.MaxVariables)
	}
	b.problem.Vars = slices.Grow(b.problem.Vars, count-len(b.problem.Vars))
}

func (b *builder) variable(e *entity, key []atom, name string) {
	v := model.Variable{Name: name, Start: b.start(e, key)}
	v.Lower, v.Upper = b.limits(e, name)
	if math.IsInf(v.Start, 0) {
		syntax.Fail(e.Pos, "%s starts at %g", syntax.Shorten(name), v.Start)
	}
	if fixed, _ := e.fixed.get(key); fixed {
		given, _ := e.given.get(key)
		at := given.at
		if v.Start < v.Lower || v.Start > v.Upper {
			syntax.Fail(at, "%s is fixed at %g, outside its bounds %g and %g", syntax.Shorten(name), v.Start, v.Lower, v.Upper)
		} else if (e.Integer || e.Binary) && v.Start != math.Trunc(v.Start) {
			syntax.Fail(at, "%s is fixed at %g, but must be a whole number", syntax.Shorten(name), v.Start)
		}
		v.Lower, v.Upper = v.Start, v.Start
	}
	meaning := constant(v.Lower)
	if v.Lower < v.Upper {
		meaning = value{atom: numeric(1), graph: expr.Var(len(b.problem.Vars))}
		if v.Binary = e.Integer || e.Binary; v.Binary && (v.Lower != 0 || v.Upper != 1) {
			syntax.Fail(e.Pos, "%s is a general integer variable, which is not supported; binary variables are", syntax.Shorten(name))
		}
	}
	e.formulas.put(key, meaning)
	b.problem.Vars = append(b.problem.Vars, v)
}

func (b *builder) start(e *entity, key []atom) float64 {
	if e.given.entries == nil && e.fallback == nil && e.Default == nil {
		return 0
	}
	b.symbolic = false
	defer func() { b.symbolic = true }()
	return b.lookUp(e.Pos, e, key).number()
}

func (b *builder) limits(e *entity, name string) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if e.Binary {
		lower, upper = 0, 1
	}
	for _, rule := range e.Restrictions {
		if rule.Op == syntax.In {
			syntax.Fail(rule.Pos, "\"in\" is not supported for a variable; give it bounds, or make it binary")
		}
		b.bound(rule, &lower, &upper)
	}
	if e.Integer || e.Binary {
		lower, upper = math.Ceil(lower)+0, math.Floor(upper)
	}
	checkLimits(e.Pos, name, lower, upper)
	return lower, upper
}

// boundDefined makes a constraint of the bounds on a defined variable.
func (b *builder) boundDefined(e *entity, key []atom, name string) {
	c := model.Constraint{Name: name, Body: b.lookUp(e.Pos, e, key).expression()}
	c.Lower, c.Upper = b.limits(e, name)
	b.addConstraint(c)
}

func (b *builder) addConstraint(c model.Constraint) {
	b.problem.Constraints = append(b.problem.Constraints, c)
}

func (b *builder) complementarity(e *entity, _ []atom, name string) {
	left, right := b.relation(e.Value), b.relation(e.Complement)
	if left.form == equation && right.form == equation {
		syntax.Fail(e.Pos, "%s: complements cannot join two equations", syntax.Shorten(name))
	}
	if (left.form == equation || right.form == equation) && left.form != bare && right.form != bare && !e.noted {
		b.notice("%s pairs an equation with an inequality; only the equation is imposed", syntax.Shorten(e.Name))
		e.noted = true
	}
	b.problem.Pairs = append(b.problem.Pairs, pair(e.Pos, name, left, right))
}

func (b *builder) addObjective(e *entity, key []atom, name string) {
	wanted := b.problem.Objective.Expr == nil
	if b.objective != nil {
		wanted = b.entity(b.objective) == e && slices.Equal(key, b.chosen)
	}
	if !wanted {
		if b.objective == nil && !e.noted {
			b.notice("the objective %s is ignored; the first is used unless an objective command names another", syntax.Shorten(name))
			e.noted = true
		}
		return
	}
	b.problem.Objective = model.Objective{Sense: model.Minimize, Expr: b.formula(e.Value)}
	if e.Class == syntax.Maximize {
		b.problem.Objective.Sense = model.Maximize
	}
}
