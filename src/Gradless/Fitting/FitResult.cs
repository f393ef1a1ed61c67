using System.Collections.Immutable;
using System.Text.Json.Serialization;
using static System.FormattableString;

namespace Gradless;

/// <summary>
/// Fitted parameters, in <see cref="MinimizeResult.Point"/>, with their uncertainty. <see cref="MinimizeResult.Value"/> is the misfit.
/// An error that cannot be trusted is NaN, and <see cref="Warnings"/> says why.
/// </summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class FitResult : MinimizeResult
{
    private const string NoErrors = "The fit has no errors.";
    private const string NoSlope = "It has no slope at the fitted parameters, and yet it changes within their intervals.";

    private readonly FitSubject subject;
    private readonly Propagation? propagation;
    private readonly double[] outputs;
    private readonly Lazy<ImmutableArray<ImmutableArray<double>>> covariance;
    private readonly Lazy<ImmutableArray<ImmutableArray<double>>> correlation;
    private readonly Lazy<ImmutableArray<Estimate>> derived;
    private readonly Lazy<(Goodness Goodness, double RSquared)> quality;

    /// <param name="minimum">The minimum.</param>
    /// <param name="known">Its uncertainty, which no longer changes.</param>
    /// <param name="subject">What was fitted.</param>
    /// <param name="sign">−1 if the value is a log-likelihood that was maximised.</param>
    internal FitResult(MinimizeResult minimum, Uncertainty known, FitSubject subject, double sign)
        : base(minimum)
    {
        (this.subject, propagation, outputs) = (subject, known.Propagation, known.Outputs!);
        Names = [.. Point.Select((_, i) => known.NameOf(i))];
        ParameterStatuses = [.. known.Statuses];
        StandardErrors = [.. known.StandardErrors];
        Intervals = [.. known.Intervals];
        DegreesOfFreedom = known.DegreesOfFreedom;
        Warnings = [.. known.Warnings];
        covariance = new(() => known.Correlations((i, j) => StandardErrors[i] * StandardErrors[j]));
        correlation = new(() => known.Correlations((_, _) => 1));
        CorrelationOf = known.Correlation;
        derived = new(() => [.. subject.Derived.Select((each, k) =>
            WithProfile(Propagate(DerivedQuantity.MapOf(each.Function), 1, each.Used)[0], k))]);
        (Residuals, Scatters, ReducedChiSquared) = ([], [], double.NaN);
        if (subject.Rows is not { } rows)
        {
            quality = new((new Goodness(2 * sign * Value, known.Determined!.Value, subject.Observations ?? double.NaN), double.NaN));
            return;
        }

        double[] factors = known.Factors ?? [.. rows.Blocks.Select(_ => 1.0)], unweighted = rows.Reported(Values);
        double[] residuals = [.. unweighted];
        if (known.Factors is not null || rows.Baseline > 0)
        {
            new BlockBalance(rows).Multiply(residuals, factors);
            Value = Vectors.Dot(residuals, residuals);
        }

        Residuals = [.. residuals.AsSpan(0, rows.Count)];
        ReducedChiSquared = rows.Loss is Loss.Squares or Loss.Poisson && DegreesOfFreedom is > 0 and int free ? Value / free : double.NaN;
        Scatters = [.. rows.Blocks.Select((block, b) => block.HasSigma ? double.NaN
            : rows.NeedsBalance ? 1 / known.Factors?[b] ?? double.NaN
            : Math.Sqrt(rows.Loss == Loss.Squares ? ReducedChiSquared : propagation?.Scale.Variance ?? double.NaN))];
        quality = new(() => (
            Goodness.Of(rows, unweighted, known.Determined!.Value),
            (rows.Data ?? subject.Options!.Measured) is { } data ? Goodness.RSquared(rows, data, unweighted, factors) : double.NaN));

        Estimate WithProfile(Estimate estimate, int k) => known.DerivedIntervals is { } found ? estimate.With(found[k]) : estimate;
    }

    /// <summary>Each parameter's name, as <see cref="OptimizationOptions.Names"/> gave it, or else "point[i]".</summary>
    public ImmutableArray<string> Names { get; }

    /// <summary>The standard deviation of each parameter's estimate, for a model that is nearly linear over that distance.</summary>
    public ImmutableArray<double> StandardErrors { get; }

    /// <summary>Each parameter's 95% interval, within its bounds.</summary>
    public ImmutableArray<ConfidenceInterval> Intervals { get; }

    /// <summary>The rows of the parameters' covariance. It is NaN wherever one of the two has no standard error.</summary>
    [JsonConverter(typeof(MatrixJsonConverter))]
    public ImmutableArray<ImmutableArray<double>> Covariance => covariance.Value;

    /// <summary>The covariance, divided by both standard errors.</summary>
    [JsonConverter(typeof(MatrixJsonConverter))]
    public ImmutableArray<ImmutableArray<double>> Correlation => correlation.Value;

    /// <summary>What settles each parameter.</summary>
    public ImmutableArray<ParameterStatus> ParameterStatuses { get; }

    /// <summary>The estimate of each of <see cref="FitOptions.Derived"/>, in their order.</summary>
    public ImmutableArray<Estimate> Derived => derived.Value;

    /// <summary>
    /// The data's residuals at the point, as the misfit counts them: each divided by its sigma, or multiplied by the root of its weight.
    /// Beside other blocks or priors, those with no sigma are divided by their scatter too. A likelihood has none.
    /// </summary>
    public ImmutableArray<double> Residuals { get; }

    /// <summary>For each block of rows, the estimated standard deviation of a datum of weight 1. It is NaN with sigmas.</summary>
    public ImmutableArray<double> Scatters { get; }

    /// <summary>The number of data and priors, less that of the parameters which they determine. It is null for a likelihood.</summary>
    public int? DegreesOfFreedom { get; }

    /// <summary>
    /// The sum of squares for each degree of freedom: near 1 if the sigmas and the model are right, and without sigmas the residuals'
    /// variance. For counts it is the deviance for each. It is NaN for any other loss.
    /// </summary>
    public double ReducedChiSquared { get; }

    /// <summary>
    /// Akaike's criterion, −2 ln L + 2k, where k counts the parameters and the estimated scatters.
    /// Of two models of the same data, the lower is better. It is NaN for a loss that is no likelihood.
    /// </summary>
    public double Aic => quality.Value.Goodness.Aic;

    /// <summary>The Bayesian criterion, −2 ln L + k ln n, for n data. It is NaN for a likelihood, whose n is not known.</summary>
    public double Bic => quality.Value.Goodness.Bic;

    /// <summary>
    /// The share of the data's weighted variance that the model explains; for counts, that of their deviance.
    /// It is NaN unless the data are known, as for a curve or from <see cref="FitOptions.Data"/>.
    /// </summary>
    public double RSquared => quality.Value.RSquared;

    /// <summary>Why errors are missing or need care. Their wording may change.</summary>
    public ImmutableArray<string> Warnings { get; }

    /// <summary>One element of <see cref="Correlation"/>, without the cost of all the others.</summary>
    internal Func<int, int, double> CorrelationOf { get; }

    /// <summary>A parameter or a derived quantity.</summary>
    /// <param name="name">Its name.</param>
    /// <exception cref="ArgumentException">Nothing has that name.</exception>
    public Estimate this[string name]
    {
        get
        {
            string[] all = [.. Names, .. subject.Derived.Select(each => each.Name)];
            int i = Array.IndexOf(all, name);
            Require.That(i >= 0, nameof(name), name, $"it must be one of {string.Join(", ", all)}");
            return i >= Names.Length ? Derived[i - Names.Length] : new(Point[i], StandardErrors[i], Intervals[i])
            {
                Warning = !double.IsNaN(StandardErrors[i]) ? null : StatusOf(i) is [_, ..] status ? $"It is {status}." : "See Warnings.",
            };
        }
    }

    /// <summary>Estimates a function of the parameters, with its error. The model is not evaluated again.</summary>
    /// <param name="quantity">Its value, from the parameters. It is called a few times for each, and never outside the bounds.</param>
    public Estimate Derive(Func<double[], double> quantity)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        return Derive((parameters, _) => quantity(parameters));
    }

    /// <summary>Estimates a function of the parameters and the model's other outputs. The model is not evaluated again.</summary>
    /// <param name="quantity">Its value, from the parameters and the <see cref="FitOptions.FurtherOutputs"/>.</param>
    public Estimate Derive(Func<double[], double[], double> quantity)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        return Propagate(DerivedQuantity.MapOf(quantity), 1)[0];
    }

    /// <summary>The value at some x of the model that <see cref="Fitter.Curve"/> fitted, with its bands.</summary>
    /// <param name="x">Where.</param>
    /// <param name="sigma">The standard deviation of a new datum there. It is needed if the data's sigmas differ.</param>
    /// <param name="weight">The weight of a new datum there. It is needed if the data's weights differ.</param>
    /// <param name="block">The block of rows whose scatter a new datum has.</param>
    /// <exception cref="InvalidOperationException">The fit is not of a curve.</exception>
    public Prediction Predict(double x, double? sigma = null, double? weight = null, int block = 0)
    {
        var curve = subject.Curve
            ?? throw new InvalidOperationException("Only Fitter.Curve has a model of x. Use Predict(Derive(p => ...)) instead.");
        return Predict(Derive(parameters => curve(x, parameters)), sigma, weight, block);
    }

    /// <summary>The bands of any value of the model.</summary>
    /// <param name="model">The value, from this result's <see cref="Derive(Func{double[], double})"/>.</param>
    /// <param name="sigma">The standard deviation of a new datum there. It is needed if the data's sigmas differ.</param>
    /// <param name="weight">The weight of a new datum there. It is needed if the data's weights differ.</param>
    /// <param name="block">The block of rows whose scatter a new datum has.</param>
    public Prediction Predict(Estimate model, double? sigma = null, double? weight = null, int block = 0)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Bands.Of(model, subject.Rows, propagation?.Scale, Scatters, sigma, weight, block);
    }

    /// <summary>The message, a table of value ± error with the intervals, and the warnings.</summary>
    public override string ToString()
    {
        (string Name, string Value, string Remark)[] lines =
        [
            .. Names.Select((name, i) => (name, PlusMinus.Format(Point[i], StandardErrors[i]), Remark(i))),
            .. subject.Derived.Zip(Derived, (each, found) => (each.Name, $"{found}", $"{Remark("", found)} {found.Warning}".Trim())),
        ];
        (int nameWidth, int valueWidth) = (lines.Max(line => line.Name.Length), lines.Max(line => line.Value.Length));
        string sum = subject.Rows?.Loss == Loss.Poisson ? "Deviance" : "Sum of squares";
        string misfit = double.IsNaN(ReducedChiSquared)
            ? Invariant($"Value {Value:G6}")
            : Invariant($"{sum} {Value:G6}, or {ReducedChiSquared:G3} for each of {DegreesOfFreedom} degrees of freedom,");
        return string.Join(Environment.NewLine, (string[])
        [
            Message,
            .. lines.Select(line => $"{line.Name.PadRight(nameWidth)} = {line.Value.PadRight(valueWidth)}  {line.Remark}".TrimEnd()),
            Invariant($"{misfit} after {Evaluations} evaluations."),
            .. Warnings,
        ]);
    }

    /// <summary>What stands beside a value in a table: a status, and the interval if there is one.</summary>
    internal static string Remark(string status, Estimate estimate)
    {
        (double lower, double upper, double value, double error) =
            (estimate.Interval.Lower, estimate.Interval.Upper, estimate.Value, estimate.StandardError);
        if (double.IsNaN(lower) && double.IsNaN(upper))
        {
            return status;
        }

        return $"{status}{(status.Length > 0 ? ", " : "")}95%: {End(lower)} to {End(upper)}";

        // Without a standard error, an end's own distance from the value says which digits matter.
        string End(double end) =>
            double.IsNaN(end) ? "unknown" : PlusMinus.Round(end, value, double.IsNaN(error) ? Math.Abs(end - value) : error);
    }

    /// <summary>A parameter's remark, which gives its status unless it is free.</summary>
    internal string Remark(int i) => Remark(StatusOf(i), new Estimate(Point[i], StandardErrors[i], Intervals[i]));

    /// <summary>Estimates several cheap functions of the parameters and the raw outputs at once.</summary>
    internal Estimate[] Propagate(OutputMap quantities, int count, HashSet<int>? used = null)
    {
        double[] values = new double[count];
        quantities(Point.AsSpan(), outputs, values);
        Estimate[] found = propagation?.Of(quantities, values, used) ?? [.. values.Select(value => new Estimate(value, NoErrors))];

        // An error of 0 says that a quantity is constant. One that is rounded, or moves in steps, only looks so from close by.
        double[] point = [.. Point], there = new double[count];
        for (int i = 0; i < point.Length && Array.Exists(found, each => each.StandardError == 0); point[i] = Point[i++])
        {
            foreach (double end in ((double[])[Intervals[i].Lower, Intervals[i].Upper]).Where(double.IsFinite))
            {
                point[i] = end;
                quantities(point, outputs, there);
                found = [.. found.Select((each, k) => each.StandardError == 0 && there[k] != values[k] ? new(values[k], NoSlope) : each)];
            }
        }

        return found;
    }

    private string StatusOf(int i) => ParameterStatuses[i] switch
    {
        ParameterStatus.Fixed => "fixed",
        ParameterStatus.OnBound => "on a bound",
        ParameterStatus.Undetermined => "undetermined",
        _ => "",
    };
}
