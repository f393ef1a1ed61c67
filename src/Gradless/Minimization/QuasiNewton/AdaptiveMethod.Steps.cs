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
        SearchDirection proposal = model.Propose();
        if (fences.HaveServed(proposal.PredictedReduction) || (fences.AreUp && LooksConverged()))
        {
            fences.Lift();
            headway.BlockedSearches = 1;
            proposal = model.Propose();
        }

        double lastDecrease = stride.Decrease, move = iterate.Scaling.ShareOfMagnitude(model.Direction);
        stride = new StepRecord(proposal, move, rule.IsMet(proposal.PredictedReduction, move));
        if (!double.IsFinite(proposal.PredictedReduction) || !double.IsFinite(move))
        {
            Halt();
            return false;
        }

        if (standing == Standing.Minimum && inspection.WayDown is { } down)
        {
            model.Straighten();
            proposal = model.ProposeAlong(down);
            search.Begin(proposal, MoveOffSaddle / iterate.Scaling.ShareOfSize(model.Direction), backtracks: 2);
            return true;
        }

        double step = Math.Min(1, LongestFirstMove / iterate.Scaling.ShareOfSize(model.Direction));
        step = lastDecrease > 30 * noise.Level ? Math.Min(step, MostGrowthOfDecrease * lastDecrease / -proposal.Slope) : step;
        search.Begin(proposal, step, backtracks: stride.IsMet ? 0 : 3);
        if (!stride.IsMet)
        {
            search.Include(sampler.Speculate(search.FirstStep, RadiusAfter(proposal.PredictedReduction * search.FirstStep)));
        }

        return true;
    }

    private void TakeStep()
    {
        stride = stride with { Step = search.End.Step, Decrease = iterate.Value - search.End.Value };
        headway.BlockedSearches = search.Obstacle > 0 ? headway.BlockedSearches + 1 : 0;
        if (stride.Step > 0)
        {
            iterate.MoveTo(model.RecordStep(stride.Step, search.End.Value), search.End.Value);
            noise.See([iterate.Value], moved: true);
        }
    }

    /// <summary>One blocked search may be a stray failure. Two are an edge, and a third shows that fences on variables do not hold it.</summary>
    private IEnumerable<PointSet> RaiseFences() =>
        fences.Raise(search.Obstacle - stride.Step, -stride.SearchDirection.Slope * search.Obstacle, isAskew: headway.BlockedSearches >= 3);

    private void MoveToLowest()
    {
        if (rule.IsReal(iterate.Value - lowest.Value - (2 * noise.Level)))
        {
            model.DropStep();
            iterate.MoveTo(lowest.Point, lowest.Value);
            noise.See([]);
        }
    }
}
