namespace Gradless;

/// <summary>Says when a reduction is too small to pursue, by <see cref="Pinning"/>, from the model at the iterate alone.</summary>
internal sealed class StoppingRule(DescentProblem problem, Iterate iterate, BfgsModel model, LocalNoise noise)
{
    /// <summary>A reduction below this share of the value is lost in the rounding of most calculations.</summary>
    private const double ShareOfValue = 1e-14;

    /// <summary>Frames see through noise, so a reduction is pursued down to this share of it, unless the noise is harmless.</summary>
    private const double ShareOfNoise = 0.03;

    /// <summary>Noise is harmless if it leaves the value six digits, or blurs no variable by more than the second share.</summary>
    private const double HarmlessShare = 1e-6, HarmlessBlur = 5e-4;

    /// <summary>The share of each variable that is asked for. Digits cost about n² evaluations, so it grows as n² within limits.</summary>
    private const double LeastTolerance = 1e-5, TolerancePerSquare = 3e-7, MostTolerance = 3e-3;

    /// <summary>Where no ellipsoid pins a variable, the step itself must be this share of the tolerance.</summary>
    private const double ShareUnpinned = 1e-4;

    /// <summary>Within this share of each variable, one Newton step usually gains the remaining digits.</summary>
    private const double NewtonRange = 3e-3;

    /// <summary>Beyond this many variables that range shrinks as 1/n², since the Hessian costs ever more beside a step.</summary>
    private const double VariablesInFullRange = 12;

    /// <summary>A change is real at this many times the share that rounding hides.</summary>
    private const double RealRoundings = 10;

    private readonly double tolerance =
        Math.Clamp(TolerancePerSquare * problem.Dimension * problem.Dimension, LeastTolerance, MostTolerance);

    private readonly double range =
        NewtonRange / Math.Max(1, problem.Dimension * (problem.Dimension / VariablesInFullRange / VariablesInFullRange));

    private readonly double[] spreads = new double[problem.Dimension];

    public bool UsesDefault => problem.ValueTolerance is null && problem.PointTolerance is null;

    public bool IsNoiseHarmless =>
        !noise.IsNoisy || noise.Level <= HarmlessShare * Math.Abs(iterate.Value)
        || Pins(noise.Level, HarmlessBlur, HarmlessBlur * HarmlessBlur);

    /// <summary>Whether the least change that is real would move no variable by more than the tolerance.</summary>
    public bool PinsAtRounding => Pins(RealRoundings * ShareOfValue * Math.Abs(iterate.Value), tolerance, tolerance);

    /// <summary>Whether the model's step is too short to take, if its reduction were this many times what the model predicts.</summary>
    public bool IsMet(double reduction, double margin = 1) =>
        IsWithinTolerance(margin * reduction, Math.Sqrt(margin)) || IsNegligible(margin * reduction) || MovesAtMost(0, Math.Sqrt(margin));

    /// <summary>Whether a reduction is lost in rounding or noise.</summary>
    public bool IsNegligible(double reduction) =>
        reduction <= ShareOfValue * Math.Abs(iterate.Value)
        || (reduction <= noise.Level && (reduction <= ShareOfNoise * noise.Level || IsNoiseHarmless));

    /// <summary>Whether one Newton step with the true Hessian might meet the tolerance.</summary>
    public bool IsNear(double reduction) =>
        UsesDefault && !noise.IsAboveRounding && iterate.Scaling.ShareOfSize(model.Direction) <= range
        && Pins(reduction, range, ShareUnpinned * range);

    /// <summary>The test that the user asked for, or else the default one, for a step of a multiple of the model's.</summary>
    public bool IsWithinTolerance(double reduction, double step) =>
        UsesDefault
            ? step * iterate.Scaling.ShareOfSize(model.Direction) <= tolerance && Pins(reduction, tolerance, ShareUnpinned * tolerance)
            : reduction <= problem.ValueTolerance || step * iterate.Scaling.ShareOfMagnitude(model.Direction) <= problem.PointTolerance;

    /// <summary>Whether the model's step leaves the point as it is, though the ellipsoid may be endless, as along a level valley.</summary>
    public bool IsShort(double step) =>
        MovesAtMost(ShareUnpinned * tolerance, step) || (!UsesDefault && IsWithinTolerance(double.NaN, step));

    /// <summary>Whether the tolerance is met after a Newton step that leaves this share of its length.</summary>
    public bool IsMetAfter(double reduction, double contraction) =>
        IsNear(reduction) && IsWithinTolerance(reduction * contraction * contraction, contraction);

    /// <summary>Whether a change in value is more than noise and rounding.</summary>
    public bool IsReal(double change) => change > noise.Luck && change > RealRoundings * ShareOfValue * Math.Abs(iterate.Value);

    /// <summary>Whether a multiple of the model's step moves each variable by no more than a share of itself, and its rounding.</summary>
    private bool MovesAtMost(double share, double step)
    {
        for (int i = 0; i < spreads.Length; i++)
        {
            double x = iterate.Point[i], rounding = Math.Max(2 * Rounding.Ulp(x), problem.Grid?.Spacing(i, x) ?? 0);
            if (!(Math.Abs(step * model.Direction[i]) <= rounding + (share * Math.Min(Math.Abs(x), 1 / iterate.Scaling.InverseSizes[i]))))
            {
                return false;
            }
        }

        return true;
    }

    private bool Pins(double reduction, double share, double besideZero)
    {
        model.Directions.WriteSpreads(spreads);
        for (int i = 0; iterate.Region.HasBounds && i < spreads.Length; i++)
        {
            spreads[i] = model.Direction[i] == 0 && Math.Min(iterate.Room(i, 1), iterate.Room(i, -1)) <= 0 ? 0 : spreads[i];
        }

        return Pinning.Holds(iterate.Point, spreads, iterate.Scaling.InverseSizes, reduction, iterate.Value, share, besideZero);
    }
}
