using System.Diagnostics;
using Gradless.Cli.Programs;

namespace Gradless.Cli.Commands;

/// <summary>
/// Opens a run whose points do not depend on each other. Every worker begins at once, and the first point that works proves the set-up.
/// The others' results wait here, or are still on their way, until the run asks for them.
/// </summary>
internal sealed class HeadStart(Func<double[], Task<double[]>> evaluate)
{
    /// <summary>If the first points all fail, so many more are tried, from all over the list, before the set-up is blamed.</summary>
    private const int FurtherTries = 5;

    private readonly Dictionary<double[], Task<double[]>> begun = new(SamePoint.Comparer);

    /// <summary>The first evaluation that works.</summary>
    /// <exception cref="ProgramException">None did.</exception>
    public async Task<RecordedEvaluation> RunAsync(IReadOnlyList<double[]> points, int atOnce)
    {
        var further = Enumerable.Range(0, FurtherTries).Select(k => points[(int)(points.Count * ((0.5 + (0.618 * k)) % 1))])
            .Append(points[^1]);
        EvaluationFailedException? failure = null;
        foreach (var batch in further.Select(point => new[] { point }).Prepend([.. points.Take(atOnce)]))
        {
            long startedAt = Stopwatch.GetTimestamp();
            var running = batch.Where(point => !begun.ContainsKey(point))
                .ToDictionary(point => begun[point] = Task.Run(() => evaluate(point)));
            await foreach (var done in Task.WhenEach(running.Keys))
            {
                try
                {
                    return new([.. running[done]], [.. await done], Stopwatch.GetElapsedTime(startedAt), failure: null);
                }
                catch (EvaluationFailedException error)
                {
                    failure ??= error;
                }
            }
        }

        throw new ProgramException(
            $"The program failed at each of the {begun.Count} points that were tried. The first time, {failure!.Message}");
    }

    /// <summary>Hands over the evaluation of a point, if it was begun here.</summary>
    public Task<double[]>? Take(double[] point)
    {
        lock (begun)
        {
            return begun.Remove(point, out var task) ? task : null;
        }
    }
}
