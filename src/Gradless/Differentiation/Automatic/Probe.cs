namespace Gradless;

/// <summary>One line of a <see cref="Survey"/>. It searches for each output's step in turn, on samples that they share.</summary>
internal sealed class Probe(Ladder ladder, Output[] outputs, Ambition ambition)
{
    private readonly Outcome[] outcomes = new Outcome[outputs.Length];
    private bool anyMoved;

    public Ladder Ladder => ladder;

    public Trace Trace => ladder.Trace;

    /// <summary>The search in progress, or null when all have ended.</summary>
    public StepSearch? Search { get; private set; } = new(ladder, 0, outputs[0], ambition);

    /// <inheritdoc cref="StepSearch.Advance"/>
    public int Advance(Span<double> offsets)
    {
        while (Search is { } search)
        {
            int count = double.IsNaN(outputs[search.Output].CentreValue) ? 0 : search.Advance(offsets, anyMoved);
            if (count > 0 || search.NoiseSpan > 0)
            {
                return count;
            }

            outcomes[search.Output] = search.Outcome;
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
            anyMoved |= outputs.Length > 1 && Math.Abs(values[output] - outputs[output].CentreValue) > 0;
        }
    }

    public LineReading Read(int output) => LineReading.Of(ladder, output, outcomes[output]);
}
