using static Gradless.Problems.Figure;

namespace Gradless.Problems;

/// <summary>The figures that automatic steps must keep.</summary>
public static class DerivativeFigures
{
    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    public static Figure[] OfHardCases(DerivativeTrial[] trials)
    {
        ILookup<bool, DerivativeTrial> isExact = trials.ToLookup(trial => trial.Case.Values == DerivativeCase.Exact);
        return
        [
            AtLeast("unrounded cases within 1e-6, of 18", isExact[true].Count(trial => trial.Gradient.Error <= 1e-6), 17),
            AtMost("their median error", Median(isExact[true].Select(trial => trial.Gradient.Error)), 1e-10),
            AtLeast("rounded cases within 1e-2, of 6", isExact[false].Count(trial => trial.Gradient.Error <= 1e-2), 6),
            AtLeast("gradients covered, of 24", trials.Count(trial => trial.Gradient.IsCovered), 23),
            AtLeast("diagonals covered, of 24", trials.Count(trial => trial.Diagonal.IsCovered), 23),
            AtMost("median claimed ÷ true error, gradient", Median(trials.Select(trial => trial.Gradient.Caution)), 100),
            AtMost("median claimed ÷ true error, diagonal", Median(trials.Select(trial => trial.Diagonal.Caution)), 100),
            AtMost("evaluations a variable, mean", trials.Average(trial => trial.EvaluationsPerVariable), 20),
            AtMost("evaluations a variable, unrounded median", Median(isExact[true].Select(trial => trial.EvaluationsPerVariable)), 10),
        ];
    }

    public static Figure[] OfFamily(DerivativeTrial[] trials) =>
    [
        AtLeast("generated gradients covered, %", 100.0 * trials.Count(trial => trial.Gradient.IsCovered) / trials.Length, 95),
        AtLeast("generated diagonals covered, %", 100.0 * trials.Count(trial => trial.Diagonal.IsCovered) / trials.Length, 95),
        AtMost("generated median claimed ÷ true error", Median(trials.Select(trial => trial.Gradient.Caution)), 100),
        AtMost("generated evaluations a variable, mean", trials.Average(trial => trial.EvaluationsPerVariable), 20),
    ];
}
