package sparsecore

import "github.com/sqrtreg/sqrtreg/internal/ability"

// A built-in penalty that loses an ability would only get slower, so the compiler
// is asked to notice.
var (
	_ blockwise             = (*l1)(nil)
	_ ability.Separable     = (*l1)(nil)
	_ blockwise             = (*group)(nil)
	_ blockwise             = (*concave)(nil)
	_ ability.Concave[Norm] = (*concave)(nil)
	_ Screener              = (*slope)(nil)
	_ ability.Sorted        = (*slope)(nil)
	_ ability.Checker       = (*slope)(nil)
	_ ability.Checker       = refused{}
)
