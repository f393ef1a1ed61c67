namespace Gradless;

/// <summary>The exact penalty function that ranks points in a descent: loss + penalty · Σⱼ violationⱼ / scaleⱼ.</summary>
/// <param name="Loss">Makes the objective of the first outputs.</param>
/// <param name="Terms">How many those are.</param>
/// <param name="Limits">One for each further output: the constraints on outputs, and then those on the variables alone.</param>
internal sealed record Merit(LossFunction Loss, int Terms, Limit[] Limits)
{
    /// <summary>How much each constrained value changes when the variables change by their sizes.</summary>
    public double[] Scales { get; init; } = [.. Limits.Select(_ => 1.0)];

    /// <summary>How far inside each limit a step aims.</summary>
    public double[] Margins { get; init; } = new double[Limits.Length];

    /// <summary>The price of a violation of one scale, in the objective's units.</summary>
    public double Penalty { get; init; }

    public int Outputs => Terms + Limits.Length;

    /// <summary>The same constraints with no objective.</summary>
    public Merit OfViolation => this with { Loss = LossFunction.None, Penalty = 1 };

    public bool HasObjective => Loss != LossFunction.None;

    /// <summary>The outputs that share a unit: all the terms, and each constrained value alone.</summary>
    public IEnumerable<Range> Groups => Enumerable.Range(Terms, Limits.Length).Select(i => i..(i + 1)).Prepend(..Terms);

    /// <summary>The Euclidean distance between two sets of values, within one of <see cref="Groups"/>.</summary>
    public static double Distance(ReadOnlySpan<double> first, ReadOnlySpan<double> second, Range group)
    {
        double[] difference = first[group].ToArray();
        Vectors.AddScaled(difference, -1, second[group]);
        return Vectors.Norm(difference);
    }

    public double Lower(int j) => Limits[j].Lower + Margin(j);

    public double Upper(int j) => Limits[j].Upper - Margin(j);

    public double Weight(int j) => Penalty / Scales[j];

    public double Of(ReadOnlySpan<double> values) => Objective(values) + (Penalty * Violation(values));

    public double Objective(ReadOnlySpan<double> values) => Loss.Of(values[..Terms]);

    /// <summary>The sum of the violations, each in units of its scale.</summary>
    public double Violation(ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int j = 0; j < Limits.Length; j++)
        {
            // Most constraints are met by more than any margin.
            (Limit limit, double value, double margin) = (Limits[j], values[Terms + j], Math.Abs(Margins[j]));
            if (!(value < limit.Upper - margin && value > limit.Lower + margin))
            {
                sum += Math.Max(0, Math.Max(value - Upper(j), Lower(j) - value)) / Scales[j];
            }
        }

        return sum;
    }

    /// <summary>The length of the objective's terms, which in a fit are the residuals.</summary>
    public double NormOfTerms(ReadOnlySpan<double> perOutput) => Vectors.Norm(perOutput[..Terms]);

    private double Margin(int j) => Limits[j].IsEquality ? 0 : Math.Min(Margins[j], (Limits[j].Upper - Limits[j].Lower) / 2);
}
