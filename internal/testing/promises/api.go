package promises

import (
	"errors"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

// Breaks lists the changes, from the Go module in one folder to that in another, which could stop
// a program that imports it from compiling. That covers every type of the module that a public name
// leads to, in whichever package it is declared. A type may move if an alias keeps its public name.
func Breaks(oldFolder, newFolder string) ([]string, error) {
	before, err := loadAsOnePackage(oldFolder)
	if err != nil {
		return nil, err
	}
	after, err := loadAsOnePackage(newFolder)
	if err != nil {
		return nil, err
	}
	var breaks []string
	for _, change := range apidiff.Changes(before, after).Changes {
		if !change.Compatible {
			breaks = append(breaks, withoutMarks.Replace(change.Message))
		}
	}
	return breaks, nil
}

// A name in the one package starts with a mark, whose case tells apidiff whether a program can spell the name.
const (
	wholeModule = "the module"
	publicMark  = "Public:"
	privateMark = "private:"
)

var withoutMarks = strings.NewReplacer(wholeModule+".", "", publicMark, "", privateMark, "")

// loadAsOnePackage re-homes all of a module's types, and its public names, in one package.
//
// apidiff looks into a type only if the package under comparison declares it, and knows any other by its
// path and name alone. So it would refuse a move, and miss a change to an internal type behind an alias.
func loadAsOnePackage(folder string) (*types.Package, error) {
	const mode = packages.NeedName | packages.NeedTypes | packages.NeedImports | packages.NeedModule
	loaded, err := packages.Load(&packages.Config{Dir: folder, Mode: mode, BuildFlags: []string{"-buildvcs=false"}}, "./...")
	if err != nil {
		return nil, err
	}
	home := types.NewPackage(wholeModule, "module")
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		path := strings.TrimPrefix(p.PkgPath, p.Module.Path+"/")
		importable := p.Name != "main" && !slices.Contains(strings.Split(path, "/"), "internal")
		for _, name := range p.Types.Scope().Names() {
			object := p.Types.Scope().Lookup(name)
			if importable && object.Exported() {
				home.Scope().Insert(rehome(object, home, publicMark+path+"."+name))
			} else {
				rehome(object, home, privateMark+path+"."+name)
			}
		}
	}
	if home.Scope().Len() == 0 {
		return nil, errors.New(folder + " has no public names")
	}
	return home, nil
}

func rehome(object types.Object, home *types.Package, name string) types.Object {
	switch object := object.(type) {
	case *types.TypeName:
		// Every use of the type points at this object, so it is changed in place.
		*object = *types.NewTypeName(object.Pos(), home, name, object.Type())
		return object
	case *types.Const:
		return types.NewConst(object.Pos(), home, name, object.Type(), object.Val())
	case *types.Func:
		return types.NewFunc(object.Pos(), home, name, object.Signature())
	}
	return types.NewVar(object.Pos(), home, name, object.Type())
}
