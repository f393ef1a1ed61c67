namespace Gradless;

/// <summary>When a descent is over, and whether that ends the run or starts it afresh.</summary>
internal sealed partial class AdaptiveMethod
{
    /// <summary>A model that is not known to match the Hessian may understate the gain by this factor.</summary>
    private const double MarginForUncheckedMetric = 100;

    /// <summary>The searches without progress that end a descent. Those at a kink count twice.</summary>
    private int Patience => noise.IsAboveRounding ? 8 : 6;

    /// <summary>Whether the tolerances would be met even if the gain were this many times what the model expects.</summary>
    private bool LooksConverged(double margin = 1) => rule.IsMet(margin * model.Propose().PredictedReduction, Math.Sqrt(margin) * iterate.Scaling.ShareOfMagnitude(model.Direction));

    private Standing StandingAfterInspection()
    {
        bool isMinimum = !fences.AreUp && LooksConverged(inspection.MatchesHessian ? 1 : MarginForUncheckedMetric);
        return !inspection.IsSmooth ? Standing.Rough : isMinimum ? Standing.Minimum : Standing.Unknown;
    }

    /// <summary>A minimum stands if the search after it gained about as little as expected. The further it went, the less the model is trusted.</summary>
    private bool IsAtMinimum()
    {
        double margin = inspection.WayDown is null ? Math.Max(1, stride.Step * stride.Step) / 10 : 1;
        return standing == Standing.Minimum
            && (!rule.IsReal(stride.Decrease) || rule.IsWithinTolerance(margin * stride.Decrease, margin * stride.Step * iterate.Scaling.ShareOfMagnitude(model.Direction)));
    }

    /// <summary>A flat, shallow or extremely narrow minimum may be only a place where the model has lost its way.</summary>
    private bool IsInDoubt() =>
        inspection.HasFlatDirection || rule.IsShallow(model.Directions.LongestLength(iterate.Scaling.InverseSizes))
        || dense?.MayHaveCollapsed() == true;

    /// <summary>Takes stock after a search. Returns false if this descent is over.</summary>
    private bool GoesOn(bool noiseChanged)
    {
        headway.RoughFrames += standing == Standing.Rough || headway.Failures == 2 ? 1 : 0;
        if (IsAtMinimum())
        {
            Conclude();
            return false;
        }

        if (stride.Step == 0)
        {
            model.Straighten();
            MoveToLowest();
        }

        headway.Count(stride, isExcused: noiseChanged || (stride.IsMet && standing != Standing.Rough), fences.AreUp);
        if (headway.IdleSearches + Math.Min(headway.IdleSearches, headway.RoughFrames) > Patience)
        {
            Halt();
            return false;
        }

        return true;
    }

    /// <summary>Gives the verdict on a minimum, unless something casts doubt on it. A fresh start settles that.</summary>
    private void Conclude()
    {
        bool isInDoubt = IsInDoubt();
        if (headway.RoughFrames > 0)
        {
            // A kink that one frame saw may escape the next.
            Halt();
        }
        else if (rule.Matters(iterate.Value - lowest.Value - (3 * noise.Level)))
        {
            MoveToLowest();
        }
        else if (!isInDoubt || !headway.Matters)
        {
            double blur = Math.Sqrt(2 * noise.Level) * model.Directions.LongestLength(iterate.Scaling.InverseSizes);
            Verdict verdict = (isInDoubt ? rule.IfEndless() : null) ?? rule.AtMinimum(stride.SearchDirection.PredictedReduction, stride.Move, blur);
            Verdict = isInDoubt && verdict.Status == MinimizeStatus.Converged ? plateaus.Qualify(verdict) : verdict;
        }
    }

    /// <summary>Gives the verdict on a standstill, unless this descent gained enough to deserve another.</summary>
    private void Halt()
    {
        bool isBlocked = fences.AreUp || headway.BlockedSearches > 0 || !sampler.IsWhole;
        Verdict = headway.Matters ? null : rule.AtStandstill(stride.SearchDirection.PredictedReduction, headway.RoughFrames > 0, isBlocked);
    }
}
