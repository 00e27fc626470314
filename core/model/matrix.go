package model

// AffineMPEC is problem (P) of Anh and Muu: minimise XCost'x + YCost'y subject to the bounds and
// Mx + Ny + JointConstant <= 0, where y solves the VI of Px + Qy + MapConstant over its bounds and
// Gy <= GLimit. A point is x, then y.
type AffineMPEC struct {
	Info
	XCost, YCost   []float64 // a and b in files
	XLower, XUpper []float64
	YLower, YUpper []float64
	P, Q           [][]float64
	MapConstant    []float64 // q in files
	M, N           [][]float64
	JointConstant  []float64 // p in files
	G              [][]float64
	GLimit         []float64 // g in files
}

// Kind returns "affine-mpec".
func (*AffineMPEC) Kind() string { return "affine-mpec" }

// Variables returns x[1..n], then y[1..m].
func (p *AffineMPEC) Variables() []Variable {
	return append(Indexed("x", p.XLower, p.XUpper), Indexed("y", p.YLower, p.YUpper)...)
}

// Goal returns Minimize.
func (*AffineMPEC) Goal() Sense { return Minimize }

// Validate checks sizes, numbers and bounds.
func (p *AffineMPEC) Validate() error {
	var c checker
	n, m := len(p.XCost), len(p.YCost)
	c.vector("a", p.XCost, n)
	c.leading("b", p.YCost)
	c.box("x", "x_lower", "x_upper", p.XLower, p.XUpper, n)
	c.box("y", "y_lower", "y_upper", p.YLower, p.YUpper, m)
	c.matrix("P", p.P, m, n)
	c.matrix("Q", p.Q, m, m)
	c.vector("q", p.MapConstant, m)
	c.matrix("M", p.M, len(p.M), n)
	c.matrix("N", p.N, len(p.M), m)
	c.vector("p", p.JointConstant, len(p.M))
	c.matrix("G", p.G, len(p.G), m)
	c.vector("g", p.GLimit, len(p.G))
	return c.result()
}

// EfficientSet minimises Cost'x over the efficient points of minimising the ratios
// (Numerators[i]'x + NumeratorConstants[i]) / (Denominators[i]'x + DenominatorConstants[i]) over the bounds
// and Gx <= GLimit. Without denominators the criteria are linear.
type EfficientSet struct {
	Info
	Strict               bool      // Pareto efficiency; otherwise weak efficiency
	Cost                 []float64 // objective in files
	Numerators           [][]float64
	NumeratorConstants   []float64
	Denominators         [][]float64
	DenominatorConstants []float64
	Lower, Upper         []float64
	G                    [][]float64
	GLimit               []float64 // g in files
}

// Kind returns "efficient-set".
func (*EfficientSet) Kind() string { return "efficient-set" }

// Variables returns x[1..n].
func (p *EfficientSet) Variables() []Variable { return Indexed("x", p.Lower, p.Upper) }

// Goal returns Minimize.
func (*EfficientSet) Goal() Sense { return Minimize }

// Validate checks sizes, numbers and bounds. That the denominators are positive on the set takes a linear
// program, and is checked when a run starts.
func (p *EfficientSet) Validate() error {
	var c checker
	n, k := len(p.Cost), len(p.Numerators)
	c.leading("objective", p.Cost)
	if k == 0 {
		c.fail("numerators", "needs at least one criterion")
	}
	c.matrix("numerators", p.Numerators, k, n)
	c.vector("numerator_constants", p.NumeratorConstants, k)
	if p.Denominators != nil || p.DenominatorConstants != nil {
		c.matrix("denominators", p.Denominators, k, n)
		c.vector("denominator_constants", p.DenominatorConstants, k)
	}
	c.box("x", "lower", "upper", p.Lower, p.Upper, n)
	c.matrix("G", p.G, len(p.G), n)
	c.vector("g", p.GLimit, len(p.G))
	return c.result()
}
