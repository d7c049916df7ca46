package apicheck

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A description has one line for each feature of a package on which a program
// can rely, so that a compatible change only adds lines.
type description struct {
	pkg   *types.Package
	lines []string
}

func describe(pkg *types.Package) []string {
	d := description{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		if object := pkg.Scope().Lookup(name); object.Exported() {
			d.object(object)
		}
	}
	// No program can call a function that takes an internal type.
	d.lines = slices.DeleteFunc(d.lines, func(line string) bool { return strings.HasPrefix(line, "pmm.Prepared ") })
	slices.Sort(d.lines)
	return d.lines
}

func (d *description) add(name, format string, args ...any) {
	d.lines = append(d.lines, strings.TrimSpace(d.pkg.Name()+"."+name+" "+fmt.Sprintf(format, args...)))
}

func (d *description) object(object types.Object) {
	switch name := object.Name(); object := object.(type) {
	case *types.Const:
		d.add(name, "const %s = %s", d.spell(object.Type()), object.Val().ExactString())
	case *types.Var:
		d.add(name, "var %s", d.spell(object.Type()))
	case *types.Func:
		d.add(name, "%s%s", d.spell(object.Type()), d.typeParameters(object.Signature().TypeParams()))
	case *types.TypeName:
		t := types.Unalias(object.Type())
		named, isNamed := t.(*types.Named)
		if object.IsAlias() && (!isNamed || named.Obj().Pkg() == nil || !isHidden(named.Obj())) {
			d.add(name, "type = %s", d.spell(t))
		} else {
			d.namedType(name, named)
		}
	}
}

// isHidden reports whether only an alias can give a program the type.
func isHidden(name *types.TypeName) bool {
	return !name.Exported() || strings.Contains(name.Pkg().Path()+"/", "/internal/")
}

func (d *description) namedType(name string, t *types.Named) {
	kind := d.spell(t.Underlying())
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		kind = "struct"
		d.fields(name, underlying)
	case *types.Interface:
		kind = interfaceKind(underlying)
	}
	d.add(name, "type %s%s", kind, d.typeParameters(t.TypeParams()))
	if types.Comparable(t) && kind == "struct" {
		d.add(name, "comparable")
	}
	d.methods(name, t)
}

// interfaceKind names all the methods in one line, since a further one breaks
// every type that implements the interface.
func interfaceKind(t *types.Interface) string {
	var names []string
	for method := range t.Methods() {
		if method.Exported() {
			names = append(names, method.Name())
		}
	}
	if len(names) < t.NumMethods() {
		names = append(names, "unexported methods")
	}
	return "interface {" + strings.Join(names, ", ") + "}"
}

func (d *description) fields(owner string, t *types.Struct) {
	for i := range t.NumFields() {
		field, kind := t.Field(i), "field"
		if field.Embedded() {
			kind = "embedded"
		}
		if field.Exported() {
			d.add(owner+"."+field.Name(), "%s %s %s", kind, d.spell(field.Type()), t.Tag(i))
		} else if inner, ok := field.Type().Underlying().(*types.Struct); ok && field.Embedded() {
			d.fields(owner, inner)
		}
	}
}

func (d *description) methods(owner string, t types.Type) {
	ofValue, all := types.NewMethodSet(t), types.NewMethodSet(types.NewPointer(t))
	if types.IsInterface(t) {
		all = ofValue
	}
	for selection := range all.Methods() {
		method, kind := selection.Obj(), "method"
		if ofValue.Lookup(method.Pkg(), method.Name()) == nil {
			kind = "pointer method"
		}
		if method.Exported() {
			d.add(owner+"."+method.Name(), "%s %s", kind, d.spell(method.Type()))
		}
	}
}

func (d *description) typeParameters(list *types.TypeParamList) (text string) {
	for parameter := range list.TypeParams() {
		text += fmt.Sprintf(" [%s %s]", parameter, d.spell(parameter.Constraint()))
	}
	return text
}

func (d *description) spell(t types.Type) string {
	return types.TypeString(withoutNames(t), func(pkg *types.Package) string {
		switch {
		case pkg == d.pkg:
			return ""
		case isPublicPath(pkg.Path()):
			return pkg.Name()
		}
		return pkg.Path()
	})
}

// withoutNames drops the names of a function's parameters, which are free to change.
func withoutNames(t types.Type) types.Type {
	f, ok := t.(*types.Signature)
	if !ok {
		return t
	}
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var variables []*types.Var
		for v := range tuple.Variables() {
			variables = append(variables, types.NewParam(v.Pos(), v.Pkg(), "", withoutNames(v.Type())))
		}
		return types.NewTuple(variables...)
	}
	return types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
}
