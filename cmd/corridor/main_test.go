package main

import (
	"bufio"
	"cmp"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"corridor": main})
}

// status runs the command, and checks that it exits with the status given first.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := "0"
	if err := ts.Exec("corridor", args[1:]...); err != nil {
		got = strings.TrimPrefix(err.Error(), "exit status ")
	}
	if got != args[0] {
		ts.Fatalf("exit status %s, want %s", got, args[0])
	}
}

func TestCommands(t *testing.T) {
	scripts, _ := filepath.Abs("../../scripts")
	setup := func(env *testscript.Env) error { env.Setenv("SCRIPTS", scripts); return nil }
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: setup, Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status}})
}

// TestManual runs every corridor command that a page shows, in order. A block opened
// with a language and a name, such as "toml call.toml", becomes that file.
func TestManual(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	pages, _ := filepath.Glob("../../docs/*.md")
	dir := t.TempDir()
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		var script, files string
		var block []string
		for line := range strings.Lines(string(text)) {
			command := strings.Replace(line, "go run ./cmd/corridor ", "corridor ", 1)
			if opening, fence := strings.CutPrefix(line, "```"); fence {
				if block = strings.Fields(opening); len(block) == 2 {
					files += "-- " + block[1] + " --\n"
				}
			} else if len(block) == 2 {
				files += line
			} else if len(block) == 1 && block[0] == "sh" && strings.HasPrefix(command, "corridor ") {
				script += "exec " + command
			}
		}
		if script == "" {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, filepath.Base(page)+".txtar"), []byte(script+files), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	testscript.Run(t, testscript.Params{Dir: dir})
}

func TestAShardShowsItsProgress(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds")
	}
	input := filepath.Join(t.TempDir(), "in.csv")
	if err := os.WriteFile(input, []byte("id,lower\n"+strings.Repeat("a,90\n", 20000)), 0o644); err != nil {
		t.Fatal(err)
	}
	command := exec.Command("corridor", "batch", input, "--base", "down-out-call", "--scheme", "fdm", "--n", "2000", "--shard", "1/2", "--dir", t.TempDir())
	stderr, err := command.StderrPipe()
	if err = cmp.Or(err, command.Start()); err != nil {
		t.Fatal(err)
	}
	defer command.Wait()
	defer command.Process.Kill()
	if line, _ := bufio.NewReader(stderr).ReadString('\n'); !strings.HasSuffix(line, "of 10000 rows done\n") {
		t.Errorf("the progress reads %q", line)
	}
}

func TestAnInterruptedStudyIsSaved(t *testing.T) {
	if runtime.GOOS == "windows" || testing.Short() {
		t.Skip("needs signals, and a few seconds")
	}
	dir := t.TempDir()
	command := exec.Command("corridor", "study", "daniels", "--scheme", "fdm", "--n", "8,16,32,4000..5000:1", "--out", dir)
	stderr, err := command.StderrPipe()
	if err = cmp.Or(err, command.Start()); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(stderr)
	for lines.Scan() && strings.HasPrefix(lines.Text(), "0 ") {
	}
	if !strings.HasSuffix(lines.Text(), "of 1004 runs done") {
		t.Errorf("the progress reads %q", lines.Text())
	}
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(stderr)
	failure := command.Wait()
	saved, _ := os.ReadFile(filepath.Join(dir, "study.json"))
	if _, err := os.Stat(filepath.Join(dir, "work-precision.png")); err != nil || failure == nil || !strings.Contains(string(saved), `"interrupted": true`) {
		t.Errorf("%v, %v\n%s\n%s", err, failure, rest, saved)
	}
}
