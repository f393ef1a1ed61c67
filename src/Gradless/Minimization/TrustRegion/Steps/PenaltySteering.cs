namespace Gradless;

/// <summary>A step, and the merit under which it is the best.</summary>
/// <param name="Merit">The merit, with the penalty to go on with.</param>
/// <param name="Step">The step.</param>
/// <param name="IsStuck">Whether the step leaves a violation that no usual penalty would lessen.</param>
internal sealed record SteeredStep(Merit Merit, ModelStep Step, bool IsStuck = false);

/// <summary>Finds a penalty just high enough that steps lead towards the constraints (Byrd, Nocedal and Waltz, 2008).</summary>
internal static class PenaltySteering
{
    /// <summary>The least penalty, in units of the objective's slope.</summary>
    private const double Least = 1e-3;

    /// <summary>The highest. A step then serves feasibility alone, and a descent on the violation does that better.</summary>
    private const double Overriding = 1e4;

    /// <summary>The factor by which it rises until a step will do.</summary>
    private const double Rise = 3;

    /// <summary>It stays this many times the largest multiplier, above which the penalty is exact.</summary>
    private const double Excess = 1.5;

    /// <summary>Otherwise it falls to this share at each iteration, since a high penalty keeps steps along a curved constraint short.</summary>
    private const double Decay = 0.7;

    /// <summary>A step meets the constraints if it leaves this share of the violation, and of its own squared length.</summary>
    private const double ShareLeft = 1e-3;

    /// <summary>A violation of this many sizes is mere rounding.</summary>
    private const double Negligible = 1e-13;

    /// <param name="subproblem">The models.</param>
    /// <param name="merit">The merit so far.</param>
    /// <param name="box">The steps that are allowed.</param>
    /// <param name="centre">The models' values at the step 0.</param>
    /// <param name="slope">The length of the objective's gradient.</param>
    /// <param name="similar">The last step that was found, if any.</param>
    public static SteeredStep Solve(Subproblem subproblem, Merit merit, StepBox box, double[] centre, double slope, ModelStep? similar)
    {
        ModelStep step = subproblem.Solve(merit, box, similar);
        if (merit.Limits.Length == 0 || !merit.HasObjective)
        {
            return new(merit, step);
        }

        double before = merit.Violation(centre), length = Vectors.MaxAbs(step.Step);
        double met = (ShareLeft * (before + (length * length))) + Negligible;
        double most = slope > 0 ? Overriding * Math.Max(slope, Least * merit.Penalty) : merit.Penalty;
        bool isStuck = false;
        if (merit.Violation(step.Values) > met)
        {
            // The step must meet the modelled constraints if any step can, and otherwise make half the best progress.
            double least = merit.Violation(subproblem.Solve(merit.OfViolation, box).Values);
            double goal = least <= met ? met : (before + least) / 2;
            bool isHopeless = least > met && before - least < ShareLeft * Math.Min(before, box.Radius);
            for (similar = step; !isHopeless && merit.Violation(step.Values) > goal && merit.Penalty < most;)
            {
                merit = merit with { Penalty = Rise * merit.Penalty };
                step = subproblem.Solve(merit, box, similar);
            }

            isStuck = isHopeless || merit.Violation(step.Values) > goal;
        }

        double decayed = slope > 0 ? Math.Clamp(Decay * merit.Penalty, Least * slope, Overriding * slope) : merit.Penalty;
        return new(merit with { Penalty = Math.Max(Math.Min(Needed(merit, centre, step), Rise * most), decayed) }, step, isStuck);
    }

    /// <summary>Above the multipliers, and so high that the step gains half of what its fall in violation is worth.</summary>
    private static double Needed(Merit merit, double[] centre, ModelStep step)
    {
        double fall = merit.Violation(centre) - merit.Violation(step.Values), rise = merit.Objective(step.Values) - merit.Objective(centre);
        double largest = merit.Scales.Select((scale, j) => Math.Abs(step.Multipliers[merit.Terms + j]) * scale).Max();

        // A multiplier that has reached the penalty belongs to a constraint that stays violated, and says nothing.
        return Math.Max(fall > Negligible ? 2 * rise / fall : 0, largest < (1 - ShareLeft) * merit.Penalty ? Excess * largest : merit.Penalty);
    }
}
