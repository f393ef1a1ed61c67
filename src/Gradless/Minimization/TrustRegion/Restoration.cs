namespace Gradless;

/// <summary>
/// Steps converge on the limits from either side. This takes the centre to their feasible side, by the shortest steps that do.
/// </summary>
internal sealed class Restoration(DescentState state)
{
    private const int MostAttempts = 12;

    /// <summary>A step serves if the models expect it to leave no more than this share of the violation.</summary>
    private const double ShareLeft = 0.1;

    /// <summary>The radii that are tried, as multiples of the violation, and the factor between them.</summary>
    private const double FirstReach = 3, LastReach = 1e5, Widening = 30;

    /// <summary>A longer step is no small correction, and is left to the descent.</summary>
    private const double MostRadius = 0.1;

    public IEnumerable<PointSet> Steps()
    {
        Merit merit = state.Merit;
        for (int attempt = 0; attempt < MostAttempts && !merit.IsFeasible(state.Centre.Values) && Find() is { } step; attempt++)
        {
            double violation = merit.Violation(state.Centre.Values);
            foreach (PointSet points in state.Samples.Evaluate([step.Point]))
            {
                yield return points;
            }

            if (state.Samples.Answers[0] is { } answer && (merit.IsFeasible(answer.Values) || merit.Violation(answer.Values) < violation))
            {
                state.MoveTo(answer);
            }

            if (!merit.IsFeasible(state.Centre.Values))
            {
                // If the step fell short, the values are less precise than they seemed, and the next aims further inside.
                merit.MarginFactor *= merit.Violation(state.Centre.Values) < ShareLeft * violation ? 1 : 2;
                state.Refit();
            }
        }

        if (!state.HasBeenInside)
        {
            merit.AllowNoRoom(state.Centre.Values);
        }
    }

    /// <summary>The violation is about the distance to the limits. Where they meet at a narrow angle, the way is longer.</summary>
    private TrialStep? Find()
    {
        (Merit merit, StepFinder finder) = (state.Merit, state.Finder);
        double violation = merit.Violation(state.Centre.Values), penalty = merit.Penalty;
        double[] multipliers = [.. finder.Multipliers];
        TrialStep? step = null;
        double most = Math.Min(LastReach * violation, MostRadius);
        for (double radius = FirstReach * violation; step is null && radius < most; radius *= Widening)
        {
            step = finder.Find(Math.Max(radius, 2 * state.Domain.Resolution(state.Centre.Point)));
            step = merit.Violation(step.Values) < ShareLeft * violation || merit.IsFeasible(step.Values) ? step : null;
        }

        multipliers.CopyTo(finder.Multipliers, 0);
        merit.Penalty = penalty;
        return step;
    }
}
