package batch

import (
	"fmt"
	"strconv"
	"strings"
)

// largestTask is the largest number that a task of a job array may have under Slurm's default MaxArraySize.
const largestTask = 1000

// resubmission returns the commands that run the given shards, which are in increasing order, with
// scripts/sweep.sbatch. The shards past largestTask take further arrays, each with an offset.
func resubmission(shards []int) string {
	var commands []string
	for len(shards) > 0 {
		offset := (shards[0] - 1) / largestTask * largestTask
		var tasks []int
		for len(shards) > 0 && shards[0] <= offset+largestTask {
			tasks = append(tasks, shards[0]-offset)
			shards = shards[1:]
		}
		command := "sbatch --array=" + ranges(tasks)
		if offset > 0 {
			command = fmt.Sprintf("OFFSET=%d %s", offset, command)
		}
		commands = append(commands, command)
	}
	return strings.Join(commands, " and ")
}

// ranges writes increasing numbers as a job array takes them, such as 2,5,7-90.
func ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		part, last := strconv.Itoa(numbers[i]), i
		for last+1 < len(numbers) && numbers[last+1] == numbers[last]+1 {
			last++
		}
		if last-i > 2 {
			part, i = fmt.Sprint(part, "-", numbers[last]), last
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
