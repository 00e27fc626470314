package run

import "time"

// State says whether a run is moving.
type State uint8

// The states.
const (
	Running State = iota
	Paused
	Finished
)

// Snapshot is an immutable picture of a run. Beyond the points found, its size is bounded.
type Snapshot struct {
	Result // so far

	Version   uint64 // two snapshots with the same Version show the same thing
	State     State
	Resumable bool          // finished, but a changed setting can set it going again
	Pace      time.Duration // the least time between steps
	Steps     int64

	Measure string   // what History follows: "objective", or the name of a merit function or residual
	History []Sample // thinned to a few hundred
	Log     []Entry  // the latest few hundred; at full speed, a sample of the steps
	Marks   []Entry  // changes of settings
	View    View
}

// Sample is one point of a run's progress. Unknown numbers are NaN.
type Sample struct {
	Time  time.Duration
	Step  int64
	Value float64 // the incumbent's objective in the model's sense, or the measure's value
	Bound float64
}

// Entry says in plain words what happened at a step.
type Entry struct {
	Time time.Duration
	Step int64
	Text string
}

// View is an algorithm's inner state. The parts that mean nothing for it are empty.
type View struct {
	Queue  *Queue
	Gauges []Fact // such as a radius or a smoothing parameter
	Table  *Table // such as a population or the latest iterations
	Map    Map
}

// Queue is the state of a branch-and-bound search.
type Queue struct {
	Open   int64
	Pruned int64
	Parked int64 // cut by the gap alone, and taken up again if it is tightened
	Stuck  int64 // neither decided nor divisible; they hold the bound down
	Best   []Node
}

// Node is an open node.
type Node struct {
	Bound  float64 // in the model's own sense
	Depth  int
	Region string
}

// MaxAxes is the number of leading coordinates that a Map keeps.
const MaxAxes = 32

// Map is a picture of the search, to be drawn in any two of its axes.
type Map struct {
	Axes   []Axis
	Shapes []Shape
}

// Axis is one coordinate of the searched space. Its limits may be infinite.
type Axis struct {
	Name         string
	Lower, Upper float64
}

// Figure is the geometry of a Shape.
type Figure uint8

// The figures, and what Points holds for each.
const (
	Dot     Figure = iota // the point
	Box                   // the lower and the upper corner
	Simplex               // the vertices
	Ball                  // the centre
	Path                  // the points in order
)

// Role is what a Shape stands for.
type Role uint8

// The roles, in the order they should be drawn.
const (
	RolePruned Role = iota
	RoleParked
	RoleOpen
	RoleTunnel
	RolePopulation
	RoleIterate
	RoleSolution
)

// Shape is one thing on a Map. Each point has a coordinate for each axis.
type Shape struct {
	Figure Figure
	Role   Role
	Points [][]float64
	Radius float64 // of a Ball
}
