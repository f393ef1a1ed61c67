namespace Gradless;

/// <summary>One line of a <see cref="Survey"/>. It searches for each output's step in turn, on samples that they share.</summary>
internal sealed class Probe(Ladder ladder, NoiseFloor[] outputs, Ambition ambition)
{
    private readonly StepOutcome[] outcomes = new StepOutcome[outputs.Length];
    private List<(double Span, int LastUsedBy, NoiseReading[] Readings)>? tables;
    private bool anyMoved;

    public Ladder Ladder => ladder;

    public int Tables => tables?.Count ?? 0;

    public Trace Trace => ladder.Trace;

    /// <summary>The search in progress, or null when all have ended.</summary>
    public StepSearch? Search { get; private set; } = new(ladder, 0, outputs[0], ambition);

    /// <inheritdoc cref="StepSearch.Advance"/>
    public int Advance(Span<double> offsets, int budget)
    {
        while (Search is { } search)
        {
            int count = double.IsNaN(outputs[search.Output].FirstValue) ? 0 : search.Advance(offsets, budget, anyMoved);
            if (search.Noise.Span > 0 && EarlierTable(search) is { } readings)
            {
                search.TakeTable(readings[search.Output]);
                continue;
            }

            if (count > 0 || search.Noise.Span > 0)
            {
                return count;
            }

            outcomes[search.Output] = search.IsShortOfBudget && search.StepOutcome != StepOutcome.Failed ? StepOutcome.Unfinished : search.StepOutcome;
            int next = search.Output + 1;
            Search = next < outputs.Length ? new StepSearch(ladder, next, outputs[next], ambition) : null;
            Search?.Reuse();
        }

        return 0;
    }

    public void Add(double offset, ReadOnlySpan<double> values)
    {
        Trace.Add(offset, values);
        for (int output = 0; output < outputs.Length; output++)
        {
            outputs[output].See(values[output]);
            anyMoved |= outputs.Length > 1 && Math.Abs(values[output] - outputs[output].FirstValue) > 0;
        }
    }

    /// <summary>Takes the table that the search waits for, with one reading for each output. Later outputs may use it too.</summary>
    public void TakeTable(NoiseReading[] readings)
    {
        (tables ??= []).Add((Search!.Noise.Span, Search.Output, readings));
        Search.TakeTable(readings[Search.Output]);
    }

    public LineReading Read(int output) => new Scrutiny(ladder, output).Conclude(outcomes[output]);

    /// <summary>A table of about the length that is asked for, which another output has paid for and this one has not seen.</summary>
    private NoiseReading[]? EarlierTable(StepSearch search)
    {
        int index = tables?.FindIndex(table => table.LastUsedBy != search.Output && Math.Abs(Binary.Log2(table.Span / search.Noise.Span)) < 6) ?? -1;
        return index < 0 ? null : (tables![index] = tables[index] with { LastUsedBy = search.Output }).Readings;
    }
}
