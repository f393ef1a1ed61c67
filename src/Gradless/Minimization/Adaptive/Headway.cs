namespace Gradless;

/// <summary>How the descent has gone since the method last started afresh.</summary>
internal sealed class Headway(Site site, StoppingRule rule)
{
    private readonly double firstValue = site.Value;
    private double valueAtProgress = site.Value;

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
    public bool Matters(bool isBlocked = false) => rule.Matters((firstValue - site.Value) / (isBlocked ? 1e4 : 10));

    /// <summary>Counts a search, once the site has moved to its end. Along the edge of a failing region each is dear, so it must gain more.</summary>
    public void Count(in Stride stride, bool isExcused, bool isBlocked)
    {
        double move = stride.Move * stride.Step, fall = valueAtProgress - site.Value;
        bool isCrawl = (!rule.Matters(1e3 * stride.Decrease) && move <= 1e-9) || (rule.HasVanished && move <= 1e-2);
        bool progressed = !isCrawl && (isBlocked ? rule.Matters(fall / 1e2) : rule.IsReal(fall));
        (valueAtProgress, IdleSearches) = progressed ? (site.Value, 0) : (valueAtProgress, IdleSearches + 1);
        Failures = stride.Step > 0 || isExcused ? 0 : Failures + 1;
    }

    /// <summary>Forgets the troubles that a wrong noise level has caused.</summary>
    public void Forgive() => (valueAtProgress, Failures, IdleSearches, RoughFrames) = (site.Value, 0, 0, 0);
}
