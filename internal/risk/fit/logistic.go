package fit

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	maxSteps  = 200
	tolerance = 1e-7
)

var errDiverged = errors.New("the regression did not converge")

// regression is a logistic regression with a ridge penalty and bounded
// coefficients. Each row stands for all the payments that share its features.
type regression struct {
	rows []row
	// These hold one value per coefficient.
	ridge, least, most []float64
}

type row struct {
	features    []float64
	good, fraud float64
}

// solve returns the coefficients of the log odds that a payment is good, by
// projected Newton steps: gonum's own optimisers take no bounds.
func (r regression) solve() ([]float64, error) {
	beta := r.clamp(make([]float64, len(r.ridge)))
	for range maxSteps {
		step, err := r.newtonStep(beta)
		if err != nil {
			return nil, err
		}
		next := r.descend(beta, step)
		if floats.Distance(next, beta, math.Inf(1)) < tolerance {
			return next, nil
		}
		beta = next
	}
	return nil, errDiverged
}

func (r regression) newtonStep(beta []float64) ([]float64, error) {
	n := len(beta)
	gradient, hessian := floats.MulTo(make([]float64, n), r.ridge, beta), mat.NewSymDense(n, nil)
	for i, ridge := range r.ridge {
		hessian.SetSym(i, i, ridge)
	}
	for _, row := range r.rows {
		p, count := 1/(1+math.Exp(-floats.Dot(beta, row.features))), row.good+row.fraud
		floats.AddScaled(gradient, count*p-row.good, row.features)
		hessian.SymRankOne(hessian, count*p*(1-p), mat.NewVecDense(n, row.features))
	}
	// A coefficient that presses on its bound must not steer the others.
	for i := range n {
		if (beta[i] < r.least[i]+tolerance && gradient[i] > 0) || (beta[i] > r.most[i]-tolerance && gradient[i] < 0) {
			for j := range n {
				hessian.SetSym(i, j, 0)
			}
			hessian.SetSym(i, i, 1)
		}
	}

	var factors mat.Cholesky
	if !factors.Factorize(hessian) {
		return nil, errDiverged
	}
	step := make([]float64, n)
	return step, factors.SolveVecTo(mat.NewVecDense(n, step), mat.NewVecDense(n, gradient))
}

// descend halves a step until it lowers the loss, and stays put if none does.
func (r regression) descend(beta, step []float64) []float64 {
	loss := r.loss(beta)
	for size := 1.0; size > 1e-12; size /= 2 {
		if next := r.clamp(floats.AddScaledTo(make([]float64, len(beta)), beta, -size, step)); r.loss(next) < loss {
			return next
		}
	}
	return beta
}

func (r regression) loss(beta []float64) (loss float64) {
	for i, ridge := range r.ridge {
		loss += ridge * beta[i] * beta[i] / 2
	}
	for _, row := range r.rows {
		odds := floats.Dot(beta, row.features)
		loss += row.good*softplus(-odds) + row.fraud*softplus(odds)
	}
	return loss
}

func (r regression) clamp(beta []float64) []float64 {
	for i := range beta {
		beta[i] = min(max(beta[i], r.least[i]), r.most[i])
	}
	return beta
}

// softplus is log(1 + eˣ), without overflow.
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
