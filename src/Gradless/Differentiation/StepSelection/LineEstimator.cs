namespace Gradless;

/// <summary>
/// The derivatives of all outputs along one line. It searches for each output's step in turn, on samples that they share.
/// </summary>
internal sealed class LineEstimator(StepSequence steps, NoiseFloor[] outputs, AccuracyTarget target)
{
    /// <summary>A noise table serves another output that asks for a length within 2⁶ of its own.</summary>
    private const int SimilarLength = 6;

    private readonly StepOutcome[] outcomes = new StepOutcome[outputs.Length];
    private List<(double Length, int LastUsedBy, NoiseReading[] Readings)>? tables;
    private bool anyMoved;

    public StepSequence Steps => steps;

    public int Tables => tables?.Count ?? 0;

    public SampledLine Samples => steps.Samples;

    /// <summary>The search in progress, or null when all have ended.</summary>
    public StepSearch? Search { get; private set; } = new(steps, 0, outputs[0], target);

    /// <inheritdoc cref="StepSearch.Advance"/>
    public int Advance(Span<double> offsets, int budget)
    {
        while (Search is { } search)
        {
            int count = double.IsNaN(outputs[search.Output].FirstValue) ? 0 : search.Advance(offsets, budget, anyMoved);
            if (search.AwaitsTable && EarlierTable(search) is { } readings)
            {
                search.TakeTable(readings[search.Output]);
                continue;
            }

            if (count > 0 || search.AwaitsTable)
            {
                return count;
            }

            bool isGuess = search.IsShortOfBudget && search.Outcome != StepOutcome.Failed;
            outcomes[search.Output] = isGuess ? StepOutcome.Unfinished : search.Outcome;
            int next = search.Output + 1;
            Search = next < outputs.Length ? new StepSearch(steps, next, outputs[next], target) : null;
            Search?.Reuse();
        }

        return 0;
    }

    public void Add(double offset, ReadOnlySpan<double> values)
    {
        Samples.Add(offset, values);
        for (int output = 0; output < outputs.Length; output++)
        {
            outputs[output].See(values[output]);
            anyMoved |= outputs.Length > 1 && Math.Abs(values[output] - outputs[output].FirstValue) > 0;
        }
    }

    /// <summary>Takes the table that the search waits for, with one reading for each output. Later outputs may use it too.</summary>
    public void TakeTable(NoiseReading[] readings)
    {
        (tables ??= []).Add((Search!.Noise.TableLength, Search.Output, readings));
        Search.TakeTable(readings[Search.Output]);
    }

    public LineDerivatives Read(int output) => new ErrorInflation(steps, output).Conclude(outcomes[output]);

    /// <summary>A table of about the length that is asked for, which another output has paid for and this one has not seen.</summary>
    private NoiseReading[]? EarlierTable(StepSearch search)
    {
        int index = tables?.FindIndex(table =>
            table.LastUsedBy != search.Output && Math.Abs(Binary.Log2(table.Length / search.Noise.TableLength)) < SimilarLength) ?? -1;
        return index < 0 ? null : (tables![index] = tables[index] with { LastUsedBy = search.Output }).Readings;
    }
}
