namespace Gradless;

/// <summary>Where each search goes, and how far at first.</summary>
internal sealed partial class AdaptiveMethod
{
    /// <summary>The first step moves no variable by more than this many times its size.</summary>
    private const double LongestFirstMove = 10;

    /// <summary>Nor does its slope promise more than this many times the last decrease.</summary>
    private const double MostGrowthOfDecrease = 4;

    /// <summary>The first step off a saddle, as a share of a variable's size. The model has no minimum to suggest one.</summary>
    private const double MoveOffSaddle = 0.01;

    /// <summary>Returns false if the model has overflowed.</summary>
    private bool BeginSearch()
    {
        Proposal proposal = metric.Propose();
        if (fences.HaveServed(proposal.Gain) || (fences.AreUp && LooksConverged()))
        {
            fences.Lift();
            headway.BlockedSearches = 1;
            proposal = metric.Propose();
        }

        double lastDecrease = stride.Decrease, move = site.ShareOfMagnitude(metric.Line);
        stride = new Stride(proposal, move, rule.IsMet(proposal.Gain, move));
        if (!double.IsFinite(proposal.Gain) || !double.IsFinite(move))
        {
            Halt();
            return false;
        }

        if (standing == Standing.Minimum && inspection.WayDown is { } down)
        {
            metric.Straighten();
            proposal = metric.ProposeAlong(down);
            search.Begin(proposal, MoveOffSaddle / site.ShareOfSize(metric.Line), retreats: 2);
            return true;
        }

        double step = Math.Min(1, LongestFirstMove / site.ShareOfSize(metric.Line));
        step = lastDecrease > 30 * noise.Level ? Math.Min(step, MostGrowthOfDecrease * lastDecrease / -proposal.Slope) : step;
        search.Begin(proposal, step, retreats: stride.IsMet ? 0 : 3);
        if (frames.CanForesee && !stride.IsMet)
        {
            search.Carry(frames.Foresee(search.FirstStep, RadiusAfter(proposal.Gain * search.FirstStep)));
        }

        return true;
    }

    private void TakeStep()
    {
        stride = stride with { Step = search.End.Step, Decrease = site.Value - search.End.Value };
        headway.BlockedSearches = search.Obstacle > 0 ? headway.BlockedSearches + 1 : 0;
        if (stride.Step > 0)
        {
            metric.TakeStep(stride.Step, search.End.Value);
            noise.See([site.Value], moved: true);
        }
    }

    /// <summary>One blocked search may be a stray failure. Two are an edge, and a third shows that fences on variables do not hold it.</summary>
    private IEnumerable<PointSet> RaiseFences() =>
        fences.Raise(search.Obstacle - stride.Step, -stride.Proposal.Slope * search.Obstacle, isAskew: headway.BlockedSearches >= 3);

    private void MoveToLowest()
    {
        if (rule.IsReal(site.Value - lowest.Value - (2 * noise.Level)))
        {
            metric.DropStep();
            site.MoveTo(lowest.Point, lowest.Value);
            noise.See([]);
        }
    }
}
