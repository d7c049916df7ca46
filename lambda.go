package sqrtreg

import (
	"context"
	"encoding/json"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// Lambda is a penalty level. The zero value is the pivotal level: the least λ at
// which pure noise, of any size, is unlikely to select a column.
type Lambda struct {
	set, fixed bool
	number     float64
}

// Fixed is λ itself. Fixed(0) is least squares.
func Fixed(lambda float64) Lambda { return Lambda{set: true, fixed: true, number: lambda} }

// PivotalTimes is c times the pivotal level.
func PivotalTimes(c float64) Lambda { return Lambda{set: true, number: c} }

const pivotalText = "pivotal"

// String gives "pivotal", a multiple such as "0.5*pivotal", or λ itself.
func (l Lambda) String() string {
	number := strconv.FormatFloat(l.number, 'g', -1, 64)
	switch {
	case !l.set:
		return pivotalText
	case l.fixed:
		return number
	}
	return number + "*" + pivotalText
}

// MarshalText is [Lambda.String], which is also the form in JSON.
func (l Lambda) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads what [Lambda.String] gives.
func (l *Lambda) UnmarshalText(text []byte) error {
	if string(text) == pivotalText {
		*l = Lambda{}
		return nil
	}
	digits, multiple := strings.CutSuffix(string(text), "*"+pivotalText)
	number, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return fault.Input(`lambda is %q; it must be a number, "pivotal", or a multiple such as "0.5*pivotal"`, text)
	}
	*l = Lambda{set: true, fixed: !multiple, number: number}
	return nil
}

// UnmarshalJSON takes the text or a number. It leaves l as it is for null, and for the {} that
// early releases wrote for every level.
func (l *Lambda) UnmarshalJSON(data []byte) error {
	var empty map[string]json.RawMessage
	if json.Unmarshal(data, &empty) == nil && len(empty) == 0 {
		return nil
	}
	var text string
	if json.Unmarshal(data, &text) == nil {
		data = []byte(text)
	}
	return l.UnmarshalText(data)
}

func (l Lambda) value() float64 {
	if !l.set {
		return 1
	}
	return l.number
}

func (l Lambda) name() string {
	if l.fixed {
		return "lambda"
	}
	return "the multiple of the pivotal lambda"
}

// Pivotal is a way to find the pivotal level.
type Pivotal string

const (
	// PivotalFormula is 1.1·Φ⁻¹(1 − 0.05/(2n)) for n columns. It is meant for the
	// ℓ1 norm on standardised columns.
	PivotalFormula Pivotal = "formula"
	// PivotalSimulated is 1.1 times the 95% quantile of p*(Xᵀε)/‖ε‖ over Gaussian ε,
	// where p* is the dual norm. It is sharper, and holds for any norm and scaling.
	PivotalSimulated Pivotal = "simulated"
)

// PivotalLambda returns the pivotal level of these data and options. If a simulation
// stops early, it returns the level so far and an error that wraps [ErrStopped].
func PivotalLambda(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (float64, error) {
	return run(ctx, inMemory(x, y), opts, func(ctx context.Context, c *call) (float64, error) { return c.job.PivotalLevel(ctx, c.e) })
}

// LambdaMax returns the least λ at which every penalised coefficient is zero.
func LambdaMax(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (float64, error) {
	return run(ctx, inMemory(x, y), opts, func(ctx context.Context, c *call) (float64, error) { return c.job.LambdaMax(ctx, c.e) })
}
