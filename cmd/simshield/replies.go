package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/replies"
	"simshield/internal/files"
)

func repliesCommand() *cobra.Command {
	var language string
	read := &cobra.Command{
		Use: "read [FILE]", Short: "Print yes, no, human or unclear for each line of the input, with no model",
		Args: cobra.MaximumNArgs(1), RunE: func(cmd *cobra.Command, args []string) error { return readReplies(cmd, args, language) },
	}
	read.Flags().StringVar(&language, "language", "en", "the chat's language: only a yes in it or in English counts")
	return group("replies", "Try the built-in reader and the model on customers' replies",
		read,
		&cobra.Command{
			Use: "check [FILE]", Short: "Run labelled replies, ours or yours, through the reader and your model",
			Long: "Run labelled replies through the built-in reader, and those that it leaves through your model.\n\n" +
				"FILE is CSV or .xlsx with the columns text and label, or one JSON object a line with those fields.\n" +
				"A label is yes, no, human or unclear. With no FILE, SimShield's own set is used.",
			Args: cobra.MaximumNArgs(1), RunE: withProgram(checkReplies),
		})
}

func readReplies(cmd *cobra.Command, args []string, language string) error {
	if _, err := assistant.ParseLanguage(language); err != nil {
		return fmt.Errorf("--language %w", err)
	}
	answer := func(line string) error {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), replies.Read(language, line))
		return err
	}
	// A person at a terminal gets each answer at once. Anything else is read whole, to learn its encoding.
	if info, err := os.Stdin.Stat(); len(args) == 0 && err == nil && info.Mode()&os.ModeCharDevice != 0 {
		typed := bufio.NewScanner(os.Stdin)
		for typed.Scan() {
			if err := answer(typed.Text()); err != nil {
				return err
			}
		}
		return typed.Err()
	}
	text, err := parseInput(args, func(data []byte) (string, error) { return files.Text(data, "") })
	if err != nil {
		return err
	}
	for line := range strings.Lines(files.PlainSpaces(text)) {
		if err := answer(line); err != nil {
			return err
		}
	}
	return nil
}

func checkReplies(cmd *cobra.Command, p *program, args []string) error {
	set, err := replies.Parse(replies.Own)
	if len(args) > 0 {
		set, err = parseInput(args, replies.Parse)
	}
	if err != nil {
		return err
	}
	read := replies.ByReader(set)
	report := read.Report("The built-in reader")
	if other := replies.OtherLabels(set); len(other) > 0 {
		report += "These labels count as neither yes nor no: " + strings.Join(other, ", ") + "\n"
	}
	if p.cfg.Model == nil {
		report += "\nNo model is set. Set OPENAI_API_KEY or OPENAI_BASE_URL to check one too.\n"
	}
	if _, err := fmt.Fprint(cmd.OutOrStdout(), report); err != nil || p.cfg.Model == nil {
		return err
	}
	return checkModel(cmd, *p.cfg.Model, read.Unsettled())
}

// checkModel fails if any call did, so that an outage cannot pass for a model that makes no mistakes.
func checkModel(cmd *cobra.Command, cfg assistant.ModelConfig, left []replies.Reply) error {
	bar := newProgressBar("Asking the model", int64(len(left)))
	results, err := replies.ByModel(cmd.Context(), assistant.NewModel(cfg), left, func() { _ = bar.Add(1) })
	if err != nil {
		return err
	}
	if _, err := fmt.Fprint(cmd.OutOrStdout(), "\n", results.Report("Of the rest, the model "+cfg.Name)); err != nil {
		return err
	}
	if failed := len(results.Failed()); failed > 0 {
		return fmt.Errorf("%d of the model's %d calls failed", failed, len(results))
	}
	return nil
}

// parseInput parses the file that args names, or the standard input if it names none or "-".
func parseInput[T any](args []string, parse func([]byte) (T, error)) (parsed T, err error) {
	name, read := "the standard input", func() ([]byte, error) { return io.ReadAll(os.Stdin) }
	if len(args) > 0 && args[0] != "-" {
		name, read = args[0], func() ([]byte, error) { return os.ReadFile(args[0]) }
	}
	data, err := read()
	if err != nil {
		return parsed, err
	}
	parsed, err = parse(data)
	if err != nil {
		return parsed, fmt.Errorf("%s: %w", name, err)
	}
	return parsed, nil
}
