namespace Gradless;

/// <summary>The exact penalty function that ranks points during a descent: the objective + Σⱼ wⱼ · (violation of limit j).</summary>
internal sealed class Merit(OutputRoles roles, Limit[] limits)
{
    /// <summary>An equality is met within this share of its scale, unless the user says otherwise.</summary>
    private const double EqualityTolerance = 1e-9;

    /// <summary>A step aims inside a limit by this many deviations of its noise, and by this share of its scale.</summary>
    private const double NoiseMargin = 2, LeastMargin = 1e-12;

    /// <summary>A scale is at least this share of the violation, so that it does not vanish where the gradient does.</summary>
    private const double ShareOfViolation = 0.01;

    /// <summary>A scale falls to this share at each iteration, lest the merit cycle, but stays within this factor of the slope.</summary>
    private const double Decay = 0.7, MostLag = 100;

    private readonly double[] precisions = new double[limits.Length];

    /// <summary>Set when the inequalities leave no room between them, and so can be met only as equalities are.</summary>
    private bool hasNoRoom;

    public OutputRoles Roles => roles;

    /// <summary>The limits on outputs, and then those on the variables alone.</summary>
    public Limit[] Limits => limits;

    public int Terms => roles.Terms;

    public int Outputs => roles.Terms + limits.Length;

    /// <summary>How much each constrained value changes when the variables change by their sizes.</summary>
    public double[] Scales { get; } = new double[limits.Length];

    /// <summary>How far inside each limit a step aims.</summary>
    public double[] Margins { get; } = new double[limits.Length];

    /// <summary>A factor on the margins, which is raised while steps that aim inside the limits land outside.</summary>
    public double MarginFactor { get; set; } = 1;

    /// <summary>The outputs that share a unit: all the terms, and each constrained value alone.</summary>
    public IEnumerable<Range> Groups => Enumerable.Range(Terms, limits.Length).Select(i => i..(i + 1)).Prepend(..Terms);

    /// <summary>The price of a violation of one scale, in the objective's units.</summary>
    public double Penalty { get; set; }

    public double Lower(int j) => limits[j].Lower + Margin(j);

    public double Upper(int j) => limits[j].Upper - Margin(j);

    public double Weight(int j) => Penalty / Scales[j];

    /// <summary>The sum of the violations, each in units of its scale.</summary>
    public double Violation(ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int j = 0; j < limits.Length; j++)
        {
            double value = values[roles.Terms + j];
            sum += Math.Max(0, Math.Max(value - Upper(j), Lower(j) - value)) / Scales[j];
        }

        return sum;
    }

    public double Of(ReadOnlySpan<double> values) => roles.Objective(values) + (Penalty * Violation(values));

    /// <summary>Whether the values meet every limit, as the user's result will be judged.</summary>
    public bool IsFeasible(ReadOnlySpan<double> values)
    {
        for (int j = roles.Limits.Length; j < limits.Length; j++)
        {
            if (limits[j].Excess(values[Terms + j]) != 0)
            {
                return false;
            }
        }

        return roles.Violation(values) == 0;
    }

    /// <summary>Sets a limit's scale and margin, from its value at the centre, its gradient's length, and its errors there.</summary>
    public void Calibrate(int j, double value, double slope, double rounding, double noise)
    {
        double scale = Math.Max(slope, ShareOfViolation * Math.Abs(limits[j].Excess(value)));
        scale = double.IsFinite(scale) ? scale : 0;
        Scales[j] = Math.Max(scale > 0 ? Math.Clamp(Decay * Scales[j], scale, MostLag * scale) : Scales[j], 1e-150);
        precisions[j] = rounding + (NoiseMargin * noise);
        Margins[j] = MarginFactor * (precisions[j] + (LeastMargin * scale));
    }

    /// <summary>Gives the run the scales, and the tolerances of the equalities for which the user stated none.</summary>
    public void Publish()
    {
        for (int j = 0; j < roles.Limits.Length; j++)
        {
            roles.Scales[j] = Scales[j];
            roles.Tolerances[j] =
                limits[j].Tolerance ?? (limits[j].IsEquality || hasNoRoom ? (EqualityTolerance * Scales[j]) + (2 * precisions[j]) : 0);
        }
    }

    /// <summary>
    /// If values that no step can mend miss the inequalities by no more than an equality may, that becomes their tolerance.
    /// </summary>
    public void AllowNoRoom(ReadOnlySpan<double> values)
    {
        if (!IsFeasible(values))
        {
            hasNoRoom = true;
            Publish();
            hasNoRoom = IsFeasible(values);
            Publish();
        }
    }

    /// <summary>The Euclidean distance between two sets of values, within one of <see cref="Groups"/>.</summary>
    public static double Distance(ReadOnlySpan<double> first, ReadOnlySpan<double> second, Range group)
    {
        double[] difference = first[group].ToArray();
        Vectors.AddScaled(difference, -1, second[group]);
        return Vectors.Norm(difference);
    }

    /// <summary>The length of the objective's terms, which in a fit are the residuals.</summary>
    public double NormOfTerms(ReadOnlySpan<double> perOutput) => Vectors.Norm(perOutput[..Terms]);

    private double Margin(int j) => Math.Min(Margins[j], (limits[j].Upper - limits[j].Lower) / 2);
}
