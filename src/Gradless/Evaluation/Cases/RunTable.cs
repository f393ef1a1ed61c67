using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>The runs of one case, finished or not, by the values of the variables that it depends on. The caller locks it.</summary>
/// <param name="variables">Those variables, or null for all.</param>
internal sealed class RunTable(IReadOnlyList<int>? variables)
{
    private readonly Dictionary<double[], List<Task<RecordedEvaluation>>> runs = new(new SameBits());

    /// <summary>The run that serves a point, or null if one is needed.</summary>
    /// <param name="point">The point.</param>
    /// <param name="repeat">How often that very point was evaluated before. A method repeats one only to measure noise.</param>
    public Task<RecordedEvaluation>? Find(ReadOnlySpan<double> point, int repeat) =>
        runs.GetValueOrDefault(InputsOf(point))?.ElementAtOrDefault(repeat);

    public void Add(ReadOnlySpan<double> point, Task<RecordedEvaluation> run) =>
        (CollectionsMarshal.GetValueRefOrAddDefault(runs, InputsOf(point), out _) ??= []).Add(run);

    private double[] InputsOf(ReadOnlySpan<double> point)
    {
        double[] inputs = variables is null ? [.. point] : new double[variables.Count];
        for (int k = 0; k < variables?.Count; k++)
        {
            inputs[k] = point[variables[k]];
        }

        return inputs;
    }
}
