namespace Gradless;

/// <summary>Gives the verdict on the point where a descent has ended.</summary>
internal sealed class QuasiNewtonVerdicts(DescentProblem problem, BfgsIteration iteration)
{
    /// <summary>Noise explains a standstill unless the model promises this many deviations.</summary>
    private const double MostHiddenByNoise = 1e4;

    /// <summary>A fall is endless at this many times the first scale of the value, if the point has gone this many first sizes.</summary>
    private const double EndlessFall = 1e12, EndlessMove = 1e3;

    /// <summary>Or if the value is below the first, or leaps by the second share of itself within a frame, as at a pole.</summary>
    private const double EndlessValue = -1e200, LeapAtPole = 1e-5;

    private double[]? firstSizes;
    private double firstChange;

    public Verdict Unbounded => new(Cause.Unbounded, FirstValue - Value);

    public Verdict NoiseLimited => new(Cause.Noise, Noise);

    public Verdict AtMinimum =>
        iteration.Rule.IsNoiseHarmless || iteration.Rule.IsWithinTolerance(Noise, 1) || IsZero ? new(Cause.Minimum) : NoiseLimited;

    /// <summary>Whether a loss has fallen to zero. It is then at its minimum, however sharp or flat that is.</summary>
    public bool IsZero => FirstValue > 0 && (Value == 0 || (iteration.FirstFrame.WasZero && Value > 0));

    /// <summary>A long fall alone is no sign of an endless one: a likelihood rises by hundreds of decades on the way to its peak.</summary>
    public bool IsEndless =>
        firstChange > 0 && -Value > EndlessFall * Math.Max(firstChange, Math.Abs(FirstValue))
        && (Value < EndlessValue || iteration.LargestRise > -LeapAtPole * Value
            || firstSizes!.Where((size, j) => Math.Abs(iteration.Iterate.Point[j]) > EndlessMove * size).Any());

    private double Value => iteration.Iterate.Value;

    private double FirstValue => problem.Start.Values[0];

    private double Noise => iteration.Noise.Level;

    /// <summary>Call after each descent. The first gives the scales against which a fall is endless.</summary>
    public void NoteScales()
    {
        firstChange = firstSizes is null ? iteration.FirstFrame.TypicalChange : firstChange;
        firstSizes ??= [.. problem.Start.Point.Select((x, j) => Math.Max(Math.Abs(x), iteration.FirstFrame.SizeOf(j)))];
    }

    /// <summary>The verdict on a descent that is not to be followed by another.</summary>
    /// <param name="ending">Why it ended.</param>
    /// <param name="hasFailed">Whether any of its evaluations failed.</param>
    public Verdict On(Termination ending, bool hasFailed) => ending switch
    {
        not Termination.Minimum when IsEndless => Unbounded,
        _ when ending is Termination.Minimum or Termination.Singular || IsZero => AtMinimum,
        Termination.Blocked => new(hasFailed ? Cause.Failures : Cause.Wall),
        _ => !iteration.Rule.IsNoiseHarmless && iteration.Left <= MostHiddenByNoise * Noise ? NoiseLimited : new(Cause.Kink),
    };
}
