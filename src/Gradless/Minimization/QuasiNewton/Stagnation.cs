namespace Gradless;

/// <summary>Counts what one descent has gained and what has gone wrong in it, and says when that is enough.</summary>
internal sealed class Stagnation(Iterate iterate, StoppingRule rule)
{
    /// <summary>The searches without progress that end a descent. At a kink they count twice.</summary>
    private const int MostIdleSearches = 6;

    /// <summary>So many failed searches in a row, from ever smaller frames, are the sign of a kink.</summary>
    private const int FailuresAtKink = 3;

    /// <summary>Along a kink each frame may hold a slightly lower sample, for ever. So this many failed searches in a row end it.</summary>
    private const int MostFailures = 12;

    /// <summary>Beside failed points the model keeps promising what lies beyond them. Progress must then be this share of that.</summary>
    private const double ShareOfBlocked = 1e-6;

    /// <summary>A descent has gained if its fall is this many times the least that is real, and that counts as progress.</summary>
    private const double RealGains = 10, ProgressGains = 100;

    private double firstValue, valueAtProgress, leastProgress;
    private int failures, idleSearches;

    /// <summary>The searches in a row that ran into failed points.</summary>
    public int BlockedSearches { get; set; }

    /// <summary>The signs of a kink or a jump where noise was not the cause.</summary>
    public int RoughFrames { get; private set; }

    /// <summary>The decrease since the descent began.</summary>
    public double Fall => firstValue - iterate.Value;

    public bool HasGained => rule.IsReal(Fall / RealGains) && Fall > ProgressGains * leastProgress;

    public bool IsOver => idleSearches + Math.Min(idleSearches, RoughFrames) > MostIdleSearches || failures >= MostFailures;

    public void Begin()
    {
        (firstValue, leastProgress, BlockedSearches) = (iterate.Value, 0, 0);
        Reset();
    }

    /// <summary>Counts a search, once the iterate has moved to its end.</summary>
    /// <param name="step">The search.</param>
    /// <param name="wasRough">Whether the frame before it was.</param>
    /// <param name="isConstrained">Whether hidden constraints held it.</param>
    public void Count(in StepRecord step, bool wasRough, bool isConstrained)
    {
        leastProgress = isConstrained ? leastProgress : BlockedSearches > 0 ? ShareOfBlocked * step.Predicted : 0;
        double fall = valueAtProgress - iterate.Value;
        bool isProgress = fall > leastProgress && rule.IsReal(fall);
        (valueAtProgress, idleSearches) = isProgress ? (iterate.Value, 0) : (valueAtProgress, idleSearches + 1);
        failures = step.Length > 0 || (step.IsWithinTolerance && !wasRough) ? 0 : failures + 1;
        RoughFrames += wasRough || failures == FailuresAtKink ? 1 : 0;
    }

    /// <summary>Forgets the troubles that a wrong noise level has caused.</summary>
    public void Reset() => (valueAtProgress, failures, idleSearches, RoughFrames) = (iterate.Value, 0, 0, 0);
}
