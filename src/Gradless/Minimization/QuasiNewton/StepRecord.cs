namespace Gradless;

/// <summary>One search along the model's direction: what was expected of it, and what came of it.</summary>
/// <param name="Direction">What the model predicted.</param>
/// <param name="IsWithinTolerance">Whether that reduction was already too small to pursue.</param>
/// <param name="Length">The step taken, as a multiple of the model's; 0 if nothing was lower.</param>
/// <param name="Decrease">What that step gained.</param>
internal readonly record struct StepRecord(SearchDirection Direction, bool IsWithinTolerance, double Length = 0, double Decrease = 0)
{
    public double Predicted => Direction.PredictedReduction;
}
