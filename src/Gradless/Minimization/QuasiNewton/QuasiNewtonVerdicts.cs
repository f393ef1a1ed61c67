namespace Gradless;

/// <summary>Words the verdict on the point where a descent has ended.</summary>
internal sealed class QuasiNewtonVerdicts(DescentProblem problem, BfgsIteration iteration)
{
    /// <summary>Noise explains a standstill unless the model promises this many deviations.</summary>
    private const double MostHiddenByNoise = 1e4;

    /// <summary>A fall is endless at this many times the first scale of the value, if the point has gone this many first sizes.</summary>
    private const double EndlessFall = 1e12, EndlessMove = 1e3;

    /// <summary>Or if the value is below the first, or leaps by the second share of itself within a frame, as at a pole.</summary>
    private const double EndlessValue = -1e200, LeapAtPole = 1e-5;

    private const string GiveABound = "If that edge is known, give it as a bound.";
    private const string TryAnotherStart = "This may be a plateau, so try another start.";

    private double[]? firstSizes;
    private double firstChange;

    public static Verdict Constant => Stalled("the function gave the same value at every point tried, so it shows no way down.");

    public static Verdict LevelValley => Stalled($"some variables can change together with no effect on the value. {TryAnotherStart}");

    public static Verdict Kink =>
        Stalled("no step helps, but the values here are not those of a smooth minimum. The function may have a kink or a jump.");

    public Verdict Unbounded => Verdict.Of(
        MinimizeStatus.Unbounded, $"Unbounded: the value keeps improving, by {FirstValue - Value:G3} so far, with no sign of an end.");

    public Verdict NoiseLimited => Verdict.Of(
        MinimizeStatus.NoiseLimited, $"Limited by noise: the values vary by about {Noise:G2}, which hides any further gain.");

    public Verdict AtMinimum => iteration.Rule.IsNoiseHarmless || iteration.Rule.IsWithinTolerance(Noise, 1) || IsZero
        ? Verdict.Of(MinimizeStatus.Converged, $"Converged: about {Math.Max(iteration.Left, Noise):G2} is left to gain.")
        : NoiseLimited;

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
        Termination.Blocked when hasFailed => Stalled($"the way down leads into points where the function fails. {GiveABound}"),
        Termination.Blocked => Stalled($"the way down leads into a wall, where the value jumps. {GiveABound}"),
        _ => !iteration.Rule.IsNoiseHarmless && iteration.Left <= MostHiddenByNoise * Noise ? NoiseLimited : Kink,
    };

    public Verdict OnPlateau(int j) => Stalled($"{Name(j)} does not affect the value here, though it does elsewhere. {TryAnotherStart}");

    public Verdict WithIdle(Verdict verdict, int j) =>
        verdict with { Message = $"{verdict.Message} The value does not seem to depend on {Name(j)}." };

    private static Verdict Stalled(string reason) => new(MinimizeStatus.Stalled, $"Stalled: {reason}");

    private string Name(int j) => FormattableString.Invariant($"x[{problem.UserIndices?[j] ?? j}]");
}
