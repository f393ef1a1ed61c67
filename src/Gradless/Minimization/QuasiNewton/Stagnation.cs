namespace Gradless;

/// <summary>How the descent has gone since the method last started afresh.</summary>
internal sealed class Stagnation(Iterate iterate, StoppingRule rule)
{
    private readonly double firstValue = iterate.Value;
    private double valueAtProgress = iterate.Value, leastProgress;

    /// <summary>The frames laid since the first.</summary>
    public int Frames { get; set; }

    /// <summary>The searches in a row that failed though the model promised a gain.</summary>
    public int Failures { get; private set; }

    /// <summary>The searches since the value last fell by more than noise.</summary>
    public int IdleSearches { get; private set; }

    /// <summary>The searches in a row that ran into failed points.</summary>
    public int BlockedSearches { get; set; }

    /// <summary>The frames that saw a kink or a jump where noise was not the cause.</summary>
    public int RoughFrames { get; set; }

    /// <summary>Whether the descent gained enough that another fresh start might gain more.</summary>
    public bool Matters => rule.Matters((firstValue - iterate.Value) / 10) && firstValue - iterate.Value > 100 * leastProgress;

    /// <summary>Counts a search, once the iterate has moved to its end.</summary>
    public void Count(in StepRecord stride, bool isExcused, bool isFenced)
    {
        // Along the edge of a failing region the model keeps promising what lies beyond it. Crumbs beside that are not worth their cost.
        leastProgress = isFenced ? leastProgress : BlockedSearches > 0 ? 1e-6 * Math.Min(stride.SearchDirection.PredictedReduction, rule.Decrease) : 0;
        double move = stride.Move * stride.Step, fall = valueAtProgress - iterate.Value;
        bool isCrawl = (!rule.Matters(1e3 * stride.Decrease) && move <= 1e-9) || (rule.HasVanished && move <= 1e-2 && stride.Decrease < Math.Abs(iterate.Value));
        bool progressed = !isCrawl && fall > leastProgress && rule.IsReal(fall);
        (valueAtProgress, IdleSearches) = progressed ? (iterate.Value, 0) : (valueAtProgress, IdleSearches + 1);
        Failures = stride.Step > 0 || isExcused ? 0 : Failures + 1;
    }

    /// <summary>Forgets the troubles that a wrong noise level has caused.</summary>
    public void Forgive() => (valueAtProgress, Failures, IdleSearches, RoughFrames) = (iterate.Value, 0, 0, 0);
}
