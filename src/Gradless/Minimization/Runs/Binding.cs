using System.Collections.Immutable;

namespace Gradless;

/// <summary>
/// Decides which constraints bind at a run's point. A method's multipliers come from its models, which may be of another point
/// or of values that the function cannot take, so a multiplier counts only where the value itself is at its limit.
/// </summary>
internal static class Binding
{
    /// <summary>A value with four digits can come no nearer to its limit than this share of its size.</summary>
    private const double Nearness = 1e-3;

    /// <summary>A method keeps a noisy value inside its limit by a few standard deviations, and noise adds a few more.</summary>
    private const double Deviations = 8;

    /// <param name="sample">The whole point, with the method's values.</param>
    /// <param name="plan">The run's plan.</param>
    /// <param name="roles">The roles, with the method's scales and tolerances.</param>
    /// <param name="multipliers">The method's multipliers, if it has any.</param>
    /// <param name="noise">The standard deviation of each value, if it was measured.</param>
    public static ImmutableArray<ConstraintResult> ConstraintsAt(
        Sample sample, RunPlan plan, OutputRoles roles, double[]? multipliers, double[]? noise)
    {
        Limit[] limits = [.. roles.Limits, .. plan.VariableConstraints?.Limits ?? []];
        double[] values = [.. sample.Values.AsSpan(roles.Terms), .. plan.VariableConstraints?.ValuesAt(sample.Point) ?? []];
        double[]? reaches = null;
        return [.. limits.Select(Judge)];

        ConstraintResult Judge(Limit limit, int j)
        {
            double value = values[j], room = Math.Min(value - limit.Lower, limit.Upper - value);
            double tolerance = j < roles.Limits.Length
                ? roles.Tolerances[j]
                : plan.VariableConstraints!.Tolerances[j - roles.Limits.Length];

            // Adding zero turns the −0 of a maximised objective into 0.
            double multiplier = (plan.Sign * (multipliers?[j] ?? double.NaN)) + 0.0;
            bool holdsBack = Math.Abs(multiplier) > 0;
            bool binds = room <= 0 || (holdsBack && room <= tolerance + (Nearness * Math.Abs(value)) + Reach(j));
            return new(limit, value, tolerance, holdsBack && !binds ? 0 : multiplier, binds);
        }

        // A limit of 0 has no size, so nearness also goes by how much the value varies.
        double Reach(int j) => j < roles.Limits.Length
            ? (Nearness * roles.Scales[j]) + (Deviations * (noise?.ElementAtOrDefault(roles.Terms + j) ?? 0))
            : (reaches ??= ReachesOf(plan, sample.Point))[j - roles.Limits.Length];
    }

    /// <summary>How far each constraint on the variables alone moves when every variable moves by <see cref="Nearness"/>.</summary>
    private static double[] ReachesOf(RunPlan plan, double[] point)
    {
        VariableConstraints constraints = plan.VariableConstraints!;
        double[] there = constraints.ValuesAt(point), reaches = new double[there.Length], moved = [.. point];
        for (int i = 0; i < point.Length; i++)
        {
            Variable variable = plan.Variables[i];
            double step = Nearness * Math.Max(variable.SizeAt(point[i]), variable.SizeAt(variable.Start));
            moved[i] = plan.Box.Clamp(i, point[i] + step > variable.Upper ? point[i] - step : point[i] + step);
            double[] values = constraints.ValuesAt(moved);
            for (int j = 0; j < values.Length; j++)
            {
                reaches[j] += double.IsFinite(values[j]) ? Math.Abs(values[j] - there[j]) : 0;
            }

            moved[i] = point[i];
        }

        return reaches;
    }
}
