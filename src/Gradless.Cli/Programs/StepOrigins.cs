using System.Collections.Concurrent;
using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Programs;

/// <summary>
/// Watches which step prints each output. The last mention counts, so where a solver leaves one out,
/// a number that the mesher happened to print would otherwise stand in for it.
/// </summary>
internal sealed class StepOrigins(int steps, Action<string> warn)
{
    private readonly ConcurrentDictionary<string, (int Step, string? Case)> first = [];
    private readonly ConcurrentDictionary<(string Output, string? Case), bool> seen = [];

    /// <summary>Why a run's outputs do not count, or null if they do.</summary>
    /// <param name="rules">The outputs.</param>
    /// <param name="scan">What the run printed.</param>
    /// <param name="linesBefore">For each step after the first, how many lines came before it.</param>
    /// <param name="caseName">The run's case, if there are any.</param>
    /// <exception cref="ProgramException">The first run of another case had an output from a later step, or from an earlier.</exception>
    public Failure? Check(IEnumerable<OutputRule> rules, SourceScan scan, List<int> linesBefore, string? caseName)
    {
        foreach (var rule in rules.Where(rule => rule.File is null))
        {
            int line = scan.Finish(rule).Line, step = 1 + linesBefore.Count(count => count < line);
            if (line > 0 && first.TryAdd(rule.Name, (step, caseName)) && rule.Name == OutputRule.Unnamed && step < steps)
            {
                warn($"The value is read from what step {step} of {steps} prints, since no later one gives it.");
            }

            if (line == 0)
            {
                continue;
            }

            var (usual, itsCase) = first[rule.Name];
            if (seen.TryAdd((rule.Name, caseName), true) && usual != step)
            {
                throw new ProgramException(
                    $"In case {caseName}, {rule.Subject} comes from step {step}, but in case {itsCase} from step {usual}. "
                    + "The later step seems to have left it out. Gradless cannot go on with a number that an earlier step printed.");
            }

            if (usual > step)
            {
                return new($"step {usual} did not give {rule.Subject}, which only step {step} did");
            }
        }

        return null;
    }
}
