package style

import (
	"fmt"
	"go/ast"
	"go/token"
	"maps"
	"slices"
)

const (
	mostAssignments = 2 // on one line
	mostMethods     = 45
)

// faults returns what breaks a rule in the files of one package, as "file:line: what".
func faults(fset *token.FileSet, files []*ast.File) (found []string) {
	report := func(at token.Pos, what string) {
		position := fset.Position(at)
		found = append(found, fmt.Sprintf("%s:%d: %s", position.Filename, position.Line, what))
	}
	for _, file := range files {
		findHiddenAssignments(file, report)
		findCrowdedLines(fset, file, report)
	}
	findLargeTypes(files, report)
	return found
}

type reporter func(at token.Pos, what string)

// findHiddenAssignments reports each if or switch whose first clause changes something
// that outlives it. A reader who skims the conditions would miss that change.
func findHiddenAssignments(file *ast.File, report reporter) {
	ast.Inspect(file, func(node ast.Node) bool {
		var first ast.Stmt
		switch n := node.(type) {
		case *ast.IfStmt:
			first = n.Init
		case *ast.SwitchStmt:
			first = n.Init
		}
		if changesSomething(first) {
			report(first.Pos(), "an assignment hides before a condition; give it a line of its own")
		}
		return true
	})
}

func changesSomething(statement ast.Stmt) bool {
	switch s := statement.(type) {
	case *ast.IncDecStmt:
		return true
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE && slices.ContainsFunc(s.Lhs, func(target ast.Expr) bool {
			return !isNamed(target, "_", "err", "ok")
		})
	}
	return false
}

func isNamed(e ast.Expr, names ...string) bool {
	ident, ok := e.(*ast.Ident)
	return ok && slices.Contains(names, ident.Name)
}

// findCrowdedLines reports each line that assigns too many values. The results of one
// call count as one, since they cannot be taken apart.
func findCrowdedLines(fset *token.FileSet, file *ast.File, report reporter) {
	counts := map[int]int{}
	count := func(at token.Pos, values int) {
		line := fset.Position(at).Line
		before := counts[line]
		counts[line] += values
		if before <= mostAssignments && counts[line] > mostAssignments {
			report(at, "three or more assignments share a line")
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.AssignStmt:
			count(n.Pos(), len(n.Rhs))
		case *ast.ValueSpec:
			count(n.Pos(), len(n.Values))
		}
		return true
	})
}

// findLargeTypes reports each type with too many methods. A method that several systems
// define, each in a file of its own, counts once.
func findLargeTypes(files []*ast.File, report reporter) {
	methods := map[string]map[string]token.Pos{}
	for _, file := range files {
		for _, declaration := range file.Decls {
			function, ok := declaration.(*ast.FuncDecl)
			if !ok || function.Recv == nil {
				continue
			}
			owner := typeName(function.Recv.List[0].Type)
			if methods[owner] == nil {
				methods[owner] = map[string]token.Pos{}
			}
			methods[owner][function.Name.Name] = function.Pos()
		}
	}
	for _, owner := range slices.Sorted(maps.Keys(methods)) {
		if n := len(methods[owner]); n > mostMethods {
			first := slices.Min(slices.Collect(maps.Values(methods[owner])))
			report(first, fmt.Sprintf("%s has %d methods; split it by job", owner, n))
		}
	}
}

// typeName returns the T of a receiver such as T, *T or *T[K].
func typeName(receiver ast.Expr) (name string) {
	ast.Inspect(receiver, func(node ast.Node) bool {
		if ident, ok := node.(*ast.Ident); ok && name == "" {
			name = ident.Name
		}
		return name == ""
	})
	return name
}
