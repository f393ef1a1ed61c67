namespace Gradless;

/// <summary>One search along the model's line: what was expected of it, and what came of it.</summary>
/// <param name="SearchDirection">The line.</param>
/// <param name="Move">The largest share of its magnitude by which the unit step moves a variable.</param>
/// <param name="IsMet">Whether the gain expected was already too small to pursue.</param>
/// <param name="Step">The step taken; 0 if nothing was lower.</param>
/// <param name="Decrease">What that step gained.</param>
internal readonly record struct StepRecord(SearchDirection SearchDirection, double Move, bool IsMet, double Step = 0, double Decrease = 0);
