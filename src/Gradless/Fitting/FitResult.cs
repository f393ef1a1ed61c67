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
    internal FitResult(MinimizeResult minimum, Uncertainty uncertainty)
        : base(minimum)
    {
        Residuals = Roles.Aggregate is Aggregate.Single or Aggregate.Largest ? [] : [.. Values.AsSpan(0, Roles.Terms)];
        ParameterStatuses = [.. uncertainty.Statuses];
        StandardErrors = [.. uncertainty.StandardErrors];
        Intervals = [.. uncertainty.Intervals];
        Covariance = [.. uncertainty.Covariance.Select(row => row.ToImmutableArray())];
        Correlation = [.. uncertainty.Correlation.Select(row => row.ToImmutableArray())];
        DegreesOfFreedom = uncertainty.DegreesOfFreedom;
        ReducedChiSquared = Roles.Aggregate == Aggregate.Squares && DegreesOfFreedom is > 0 and int degrees ? Value / degrees : double.NaN;
        Warnings = [.. uncertainty.Warnings];
    }

    /// <summary>The standard deviation of each parameter's estimate, for a model that is nearly linear over that distance.</summary>
    public ImmutableArray<double> StandardErrors { get; }

    /// <summary>Each parameter's 95% interval, within its bounds.</summary>
    public ImmutableArray<ConfidenceInterval> Intervals { get; }

    /// <summary>The rows of the parameters' covariance. It is NaN wherever one of the two has no standard error.</summary>
    [JsonConverter(typeof(MatrixJsonConverter))]
    public ImmutableArray<ImmutableArray<double>> Covariance { get; }

    /// <summary>The covariance, divided by both standard errors.</summary>
    [JsonConverter(typeof(MatrixJsonConverter))]
    public ImmutableArray<ImmutableArray<double>> Correlation { get; }

    /// <summary>What settles each parameter.</summary>
    public ImmutableArray<ParameterStatus> ParameterStatuses { get; }

    /// <summary>The residuals at the point, each divided by its sigma. A likelihood has none.</summary>
    public ImmutableArray<double> Residuals { get; }

    /// <summary>The number of residuals, less that of the parameters which they determine. It is null for a likelihood.</summary>
    public int? DegreesOfFreedom { get; }

    /// <summary>
    /// The sum of squares for each degree of freedom: near 1 if the sigmas and the model are right, and without sigmas the residuals'
    /// variance. It is NaN for any other loss.
    /// </summary>
    public double ReducedChiSquared { get; }

    /// <summary>Why errors are missing or need care, in sentences that call parameter i point[i]. Their wording may change.</summary>
    public ImmutableArray<string> Warnings { get; }

    /// <summary>The message, a table of value ± error with the intervals, and the warnings.</summary>
    public override string ToString()
    {
        string[] names = [.. Point.Select((_, i) => Invariant($"point[{i}]"))];
        string[] values = [.. Point.Select((value, i) => PlusMinus.Format(value, StandardErrors[i]))];
        (int nameWidth, int valueWidth) = (names[^1].Length, values.Max(value => value.Length));
        string misfit = double.IsNaN(ReducedChiSquared)
            ? Invariant($"Value {Value:G6}")
            : Invariant($"Sum of squares {Value:G6}, or {ReducedChiSquared:G3} for each of {DegreesOfFreedom} degrees of freedom,");
        return string.Join(Environment.NewLine, (string[])
        [
            Message,
            .. names.Select((name, i) => $"{name.PadRight(nameWidth)} = {values[i].PadRight(valueWidth)}  {Remark(i)}".TrimEnd()),
            Invariant($"{misfit} after {Evaluations} evaluations."),
            .. Warnings,
        ]);
    }

    /// <summary>What stands beside a parameter's value in a table: its status unless it is free, and its interval if it has one.</summary>
    internal string Remark(int i)
    {
        string status = ParameterStatuses[i] switch
        {
            ParameterStatus.Fixed => "fixed",
            ParameterStatus.OnBound => "on a bound",
            ParameterStatus.Undetermined => "undetermined",
            _ => "",
        };
        (double lower, double upper) = Intervals[i];
        if (double.IsNaN(lower) && double.IsNaN(upper))
        {
            return status;
        }

        return $"{status}{(status.Length > 0 ? ", " : "")}95%: {End(lower)} to {End(upper)}";

        // Without a standard error, an end's own distance from the value says which digits matter.
        string End(double end) => double.IsNaN(end)
            ? "unknown"
            : PlusMinus.Round(end, Point[i], double.IsNaN(StandardErrors[i]) ? Math.Abs(end - Point[i]) : StandardErrors[i]);
    }
}
