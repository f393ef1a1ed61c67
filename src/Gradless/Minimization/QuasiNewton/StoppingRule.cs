namespace Gradless;

/// <summary>Says when the gain that is left is too small to pursue, and words the verdict. No test depends on the units of x or f.</summary>
internal sealed class StoppingRule(Iterate iterate, LocalNoise noise, DescentProblem options)
{
    private const double ShareOfDecrease = 1e-9;

    /// <summary>A gain below this share of the value ends the run even if the point is not settled, as along a flat valley.</summary>
    private const double ShareOfValue = 1e-13;

    /// <summary>An answer that noise blurs by less than this share of the decrease still counts as converged.</summary>
    private const double HarmlessNoise = 1e-6;

    private readonly double firstValue = iterate.Value;
    private readonly double[] firstInverseSizes = [.. iterate.Scaling.InverseSizes];
    private readonly double[] calibratedAt = new double[iterate.Dimension];

    /// <summary>The last digits of a point cost about n² evaluations, so fewer are asked for as n grows.</summary>
    private readonly double shareOfMagnitude = Math.Clamp(1e-8 * iterate.Dimension * iterate.Dimension, 1e-6, 1e-3);

    /// <summary>How much the value changes when a variable changes by its size, as the first frame saw it.</summary>
    private double typicalChange = double.NaN;

    /// <summary>The highest value that counts towards <see cref="Decrease"/>.</summary>
    private double ceiling = double.PositiveInfinity;

    public double[] Start => options.Start.Point;

    /// <summary>The decrease so far. A run that starts at the minimum has none, and takes its scale from the first frame.</summary>
    public double Decrease => Math.Min(Math.Max(firstValue - iterate.Value, 1e-8 * typicalChange), ceiling - iterate.Value);

    /// <summary>A loss that has fallen to zero, as far as doubles can tell, is at its minimum even if that is sharp or flat.</summary>
    public bool HasFallenToZero => Math.Abs(iterate.Value) < ShareOfValue * (Math.Min(firstValue, ceiling) - iterate.Value);

    /// <summary>Whether the value has fallen to what rounding leaves of a sum of squares, where it may wander for ever.</summary>
    public bool HasVanished => Math.Abs(iterate.Value) <= 1e-24 * Decrease;

    /// <summary>
    /// Takes the function's scale from the first frame of a descent. Beside the fall from a start high on an exponential wall,
    /// everything would be negligible, so a later descent counts only 10⁵ times the scale where it begins.
    /// A point that has stopped moving keeps its scale, which at the tip of a cone would shrink for ever.
    /// </summary>
    public void Calibrate(double change)
    {
        double scale = Math.Max(change, Math.Abs(iterate.Value));
        if (double.IsNaN(typicalChange))
        {
            typicalChange = change;
        }
        else if (scale > 0 && iterate.Point.ToArray().Where((x, i) => Math.Abs(x - calibratedAt[i]) > 1e-6 * Math.Abs(x - Start[i])).Any())
        {
            ceiling = iterate.Value + (1e5 * scale);
        }

        iterate.Point.CopyTo(calibratedAt);
    }

    /// <summary>
    /// Whether a gain, and the largest share of its magnitude by which the step to it moves a variable, are within the tolerances.
    /// By default, the smaller the gain, the less settled the point need be: at a singular minimum its digits come too slowly.
    /// </summary>
    public bool IsWithinTolerance(double gain, double move) =>
        options.ValueTolerance is null && options.PointTolerance is null
            ? (gain <= ShareOfDecrease * Decrease && move <= shareOfMagnitude)
                || (gain <= 1e-15 * Decrease && move <= Math.Min(100 * shareOfMagnitude, 1e-2))
                || gain <= ShareOfValue * Math.Min(Decrease, Math.Abs(iterate.Value))
            : gain <= options.ValueTolerance || move <= options.PointTolerance;

    /// <summary>Whether a step is not worth taking. Frames see through noise, so a gain well below it is pursued, unless that noise is harmless.</summary>
    public bool IsMet(double gain, double move) =>
        IsWithinTolerance(gain, move) || move <= 4e-16 || (gain <= noise.Level && (gain <= 0.03 * noise.Level || IsHarmless(noise.Level)));

    /// <summary>Whether a change in value is more than noise and rounding.</summary>
    public bool IsReal(double gain) => gain > 3 * noise.Level && gain > ShareOfValue * Math.Min(Decrease, Math.Abs(iterate.Value));

    /// <summary>Whether a change in value is real, and would also matter beside the decrease so far.</summary>
    public bool Matters(double gain) => IsReal(gain) && gain > ShareOfDecrease * Decrease;

    /// <summary>Whether a direction of unit curvature and this reach lets a variable change by its whole size and hardly move the value.</summary>
    public bool IsShallow(double reach) => reach * reach * Math.Min(Decrease, Math.Abs(iterate.Value)) > 1e3;

    /// <summary>The verdict on a minimum that a frame has confirmed.</summary>
    /// <param name="gain">The gain that the model still expects.</param>
    /// <param name="move">The share of its magnitude by which that would move a variable.</param>
    /// <param name="blur">The share of its size by which a variable can move before the value rises above the noise.</param>
    public Verdict AtMinimum(double gain, double move, double blur)
    {
        if (typicalChange == 0 && !(iterate.Value < firstValue))
        {
            return Stalled("the function gave the same value at every point tried, so it shows no way down.");
        }

        if (IsWithinTolerance(Math.Max(gain, noise.Level), Math.Max(move, blur)) || (!noise.IsAboveRounding && blur <= 1e-5) || IsHarmless(noise.Level))
        {
            return Converged(Math.Max(gain, noise.Level));
        }

        return IfEndless() ?? NoiseLimited();
    }

    /// <summary>The verdict when steps have stopped helping, though no frame has confirmed a minimum.</summary>
    public Verdict AtStandstill(double gain, bool isRough, bool isBlocked)
    {
        if (IfEndless() is { } unbounded)
        {
            return unbounded;
        }

        if (HasFallenToZero)
        {
            return Converged(Math.Abs(iterate.Value));
        }

        bool isHiddenByNoise = noise.IsAboveRounding ? gain <= 1e4 * noise.Level : gain <= 100 * noise.Level && (!isRough || noise.Level > ShareOfDecrease * Decrease);
        return isBlocked ? Stalled("the way down leads into points where the function fails. If that edge is known, give it as a bound.")
            : isHiddenByNoise ? NoiseLimited(isRough ? " The function may also have a kink here." : "")
            : Stalled("no step helps, but the values here are not those of a smooth minimum. The function may have a kink or a jump.");
    }

    /// <summary>A verdict if the point or the value has left all proportion to the start.</summary>
    public Verdict? IfUnbounded() => iterate.Scaling.Growth > 1e40 || iterate.Value < -1e300 || HasFallenBy(1e100) ? Unbounded() : null;

    /// <summary>For a run that can go no further: after so long a fall, it is rounding that has halted it on its way to −∞.</summary>
    public Verdict? IfEndless() => HasFallenBy(1e12) ? Unbounded() : null;

    private static Verdict Stalled(string reason) => new(MinimizeStatus.Stalled, $"Stalled: {reason}");

    /// <summary>Noise is harmless if the value has six good digits, or cannot be told from zero, and if it is as small beside the decrease.</summary>
    private bool IsHarmless(double level)
    {
        double size = Math.Abs(iterate.Value), scale = Math.Max(Decrease, firstValue - iterate.Value < 1e3 * level ? typicalChange : 0);
        return size <= 10 * level ? 10 * level <= HarmlessNoise * scale : level <= HarmlessNoise * Math.Min(size, scale);
    }

    /// <summary>
    /// A long fall alone is no sign of an endless one: a likelihood rises by hundreds of decades on the way to its peak.
    /// So the point must also have run off, or the value be close to overflowing, or leap between neighbouring points as at a pole.
    /// </summary>
    private bool HasFallenBy(double factor) =>
        typicalChange > 0 && -iterate.Value > factor * Math.Max(typicalChange, Math.Abs(firstValue))
        && (Vectors.MaxWeighted(iterate.Point, firstInverseSizes) > 1e3 * Math.Max(1, Vectors.MaxWeighted(Start, firstInverseSizes))
            || iterate.Value < -1e200
            || noise.Level > -0.1 * iterate.Value);

    private Verdict Unbounded() =>
        Verdict.Of(MinimizeStatus.Unbounded, $"Unbounded: the value keeps improving, by {firstValue - iterate.Value:G3} so far, with no sign of an end.");

    private Verdict Converged(double gain) =>
        Verdict.Of(MinimizeStatus.Converged, $"Converged: about {gain:G2} is left to gain, after an improvement of {Math.Max(0, firstValue - iterate.Value):G3}.");

    private Verdict NoiseLimited(string remark = "") =>
        Verdict.Of(MinimizeStatus.NoiseLimited, $"Limited by noise: the values vary by about {noise.Level:G2}, which hides any further gain.{remark}");
}
