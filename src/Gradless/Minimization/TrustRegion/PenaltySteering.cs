namespace Gradless;

/// <summary>Keeps the merit's penalty just high enough that steps lead towards the limits (Byrd, Nocedal and Waltz, 2008).</summary>
internal sealed class PenaltySteering(Surrogate surrogate, Merit merit, Subproblem subproblem)
{
    /// <summary>The penalty's range, in units of the objective's slope. At the top a step serves feasibility alone.</summary>
    private const double Least = 1e-3, Overriding = 1e4;

    /// <summary>The factors by which it rises until a step will do, stands above the multipliers, and falls at each iteration.</summary>
    private const double Rise = 3, Excess = 1.5, Decay = 0.7;

    /// <summary>A step meets the limits if it leaves this share of the violation, and of its own squared length.</summary>
    private const double ShareLeft = 1e-3;

    /// <summary>Violations, in sizes, that are mere rounding, and that are no more than the limits' margins.</summary>
    private const double Negligible = 1e-13, Marginal = 1e-9;

    /// <summary>A multiplier above this share of the penalty belongs to a limit that stays violated, and says nothing.</summary>
    private const double Saturated = 0.999;

    private double Before => merit.Violation(surrogate.Models.Centre);

    private double After => merit.Violation(subproblem.Values);

    /// <summary>Takes the subproblem's last step, and returns it or a better one.</summary>
    /// <param name="step">That step.</param>
    /// <param name="slope">The length of the objective's gradient.</param>
    public double[] Steer(double[] step, double slope)
    {
        double length = Vectors.MaxAbs(step), met = (ShareLeft * (Before + (length * length))) + Negligible;
        step = After <= met ? step : Raise(met, slope > 0 ? Overriding * Math.Max(slope, Least * merit.Penalty) : merit.Penalty);
        double decayed = slope > 0 ? Math.Clamp(Decay * merit.Penalty, Least * slope, Overriding * slope) : merit.Penalty;
        merit.Penalty = Math.Max(Needed(), decayed);

        // Limits that leave no room for their margins would raise it without end, until the margins were all that the merit saw.
        merit.Penalty = slope > 0 && Before < Marginal ? Math.Min(merit.Penalty, Overriding * slope) : merit.Penalty;
        return step;
    }

    /// <summary>
    /// Raises the penalty until the step meets the modelled limits if any step can, and otherwise makes half the best progress.
    /// </summary>
    private double[] Raise(double met, double most)
    {
        double penalty = merit.Penalty, reached = After;
        double[] multipliers = [.. subproblem.Multipliers], step;
        merit.Penalty = Math.Max(most, penalty);
        subproblem.Solve();
        double goal = After <= met ? met : Before - ((Before - After) / 2);
        do
        {
            merit.Penalty = penalty *= reached > goal && penalty < most ? Rise : 1;
            multipliers.CopyTo(subproblem.Multipliers, 0);
            step = subproblem.Solve();
            reached = After;
        }
        while (reached > goal && penalty < most);
        return step;
    }

    /// <summary>Above the multipliers, and so high that the step gains half of what its fall in violation is worth.</summary>
    private double Needed()
    {
        double mended = Before - After, largest = 0;
        double rise = merit.Roles.Objective(subproblem.Values) - merit.Roles.Objective(surrogate.Models.Centre);
        for (int j = 0; j < merit.Limits.Length; j++)
        {
            largest = Math.Max(largest, Math.Abs(subproblem.Multipliers[merit.Terms + j]) * merit.Scales[j]);
        }

        double ofMultipliers = largest < Saturated * merit.Penalty ? Excess * largest : merit.Penalty;
        return Math.Max(mended > Negligible ? 2 * rise / mended : 0, ofMultipliers);
    }
}
