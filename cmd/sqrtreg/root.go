package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newRoot(c *console) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use: "sqrtreg",
		Long: `sqrtreg finds the few columns of a data file that explain a response. It fits
sparse linear models with the square-root loss, whose penalty level needs no tuning.

Results go to standard output; notes and progress go to standard error.
Exit status: 0 converged, 1 bad input or a failed read or write, 2 wrong usage,
3 interrupted or not converged (the best iterate is still printed and saved).`,
		Example: `  sqrtreg fit houses.csv --out model.json --plot fit.png
  sqrtreg cv houses.csv --penalty mcp
  sqrtreg infer houses.csv --of garden
  sqrtreg predict model.json new-houses.csv`,
		Version:       release(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetOut(c.out)
	root.SetVersionTemplate("sqrtreg {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	cobra.AddTemplateFunc("flagSections", flagSections)
	root.SetUsageTemplate(usageTemplate)
	root.AddCommand(newFit(c), newPath(c), newCV(c), newInfer(c), newPredict(c), newSimulate(c), newVersion(c))

	// Left to itself, cobra answers an unknown topic or shell with exit status 0.
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, topic []string) error {
				_, _, err := root.Find(topic)
				return err
			}
		case "completion":
			cmd.Args = cobra.ArbitraryArgs
			cmd.RunE = func(*cobra.Command, []string) error { return usagef("name a shell: bash, zsh, fish or powershell") }
		}
	}
	return root
}

const usageTemplate = `Usage:
  {{if .HasAvailableSubCommands}}{{.CommandPath}} COMMAND{{else}}{{.UseLine}}{{end}}
{{- if .HasAvailableSubCommands}}

Commands:{{range .Commands}}{{if or .IsAvailableCommand (eq .Name "help")}}
  {{rpad .Name .NamePadding}} {{.Short}}{{end}}{{end}}{{end}}
{{- if .HasExample}}

Examples:
{{.Example}}{{end}}
{{flagSections .}}`

const helpWidth = 100

// flagSections lists a command's flags under the titles of their sections.
func flagSections(cmd *cobra.Command) string {
	var titles []string
	sets, title := map[string]*pflag.FlagSet{}, "Flags"
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if own := f.Annotations[sectionKey]; own != nil { // --help joins the last section
			title = own[0]
		}
		if sets[title] == nil {
			titles = append(titles, title)
			sets[title] = &pflag.FlagSet{}
		}
		sets[title].AddFlag(f)
	})
	var text strings.Builder
	for _, title := range titles {
		fmt.Fprintf(&text, "\n%s:\n%s", title, sets[title].FlagUsagesWrapped(helpWidth))
	}
	return text.String()
}
