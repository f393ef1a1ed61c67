using System.Text.Json;
using Gradless.Cli.Fits;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>A result with standard errors: that of a fit, or of a likelihood with --errors.</summary>
internal sealed class FitOutput : MinimizeOutput
{
    /// <summary>From here on, two variables can hardly be found one without the other.</summary>
    private const double StrongCorrelation = 0.95;

    private readonly FitData? data;

    public FitOutput(FitResult fit, Run run, Inferences inferences)
        : base(fit, run)
    {
        (Fit, Inferences, data) = (fit, inferences, run.Request.Scope.Columns as FitData);

        // A run that has no result needs no word on its errors, and one that has no errors has said why.
        bool hasErrors = fit.StandardErrors.Any(double.IsFinite) || fit.Derived.Any(each => double.IsFinite(each.StandardError));
        foreach (string warning in HasPoint ? fit.Warnings.Concat(hasErrors ? inferences.Warnings : []) : [])
        {
            run.Warn(Wording.WithNames(warning, Names));
        }
    }

    public FitResult Fit { get; }

    public Inferences Inferences { get; }

    /// <summary>The equations; a likelihood has none.</summary>
    public FitModel? Model { get; init; }

    /// <summary>What a report draws of a fit to data.</summary>
    public Lazy<SummaryFit>? Picture { get; init; }

    public string ValueName => Fit.Roles.Aggregate != Aggregate.Squares || Model is null ? Scoring.NameOf(Fit.Roles.Aggregate)
        : Model.Equations[0].IsCounts ? "Deviance"
        : IsAbsolute ? "Chi-square"
        : Model.Equations is [{ Weight: null }] && !HasPriors ? Scoring.NameOf(Aggregate.Squares)
        : "Weighted sum of squares";

    public bool HasManyCopies => data?.Copies.AreMany == true;

    private bool IsAbsolute => Model?.Equations.All(equation => equation.Sigma is not null) == true;

    private bool HasPriors => Fit.Roles.Terms > Fit.Residuals.Length;

    /// <summary>A sigma that moves with the variables makes a sum of squares that is no likelihood.</summary>
    private (double Aic, double Bic) Criteria =>
        Model?.Equations.Any(equation => RowDescription.HasMovingSigma(equation, Model.Scope)) == true
            ? (double.NaN, double.NaN)
            : (Fit.Aic, Fit.Bic);

    /// <summary>Figures by which to judge a fit, each as a name and its text.</summary>
    public IEnumerable<string[]> Quality()
    {
        if (Fit.DegreesOfFreedom is { } degrees)
        {
            string priors = HasPriors ? $" and {Numbers.Count(Fit.Roles.Terms - Fit.Residuals.Length, "prior")}" : "";
            yield return ["Degrees of freedom", $"{degrees}, from {Numbers.Count(Fit.Residuals.Length, "residual")}{priors}"];
        }

        if (double.IsFinite(Fit.ReducedChiSquared) && (IsAbsolute || Model!.Equations[0].IsCounts))
        {
            yield return [IsAbsolute ? "Reduced chi-square" : "Reduced deviance", Numbers.Rounded(Fit.ReducedChiSquared, 3)];
        }

        foreach (var (i, scatter) in Fit.Scatters.Index().Where(each => double.IsFinite(each.Item + Fit.ReducedChiSquared)))
        {
            string name = Fit.Scatters.Length > 1 ? $"Scatter of equation {i + 1}" : "Residual scatter";
            yield return [name, Numbers.Rounded(scatter, 3) + (Model!.Equations[i].Weight is null ? "" : " at a weight of 1")];
        }

        if (double.IsFinite(Fit.RSquared))
        {
            yield return ["R-squared", NearOne(Fit.RSquared)];
        }

        foreach (var (name, value) in new[] { ("AIC", Criteria.Aic), ("BIC", Criteria.Bic) }.Where(each => double.IsFinite(each.Item2)))
        {
            yield return [name, FormattableString.Invariant($"{value:0.00}")];
        }

        foreach (string[] fact in data?.Facts() ?? [])
        {
            yield return fact;
        }
    }

    protected override void WriteVariables(TextWriter output)
    {
        int width = Names.Max(name => name.Length);
        TextTable.Write(output,
        [
            .. Names.Select((name, i) => Fit.Variables[i].Allowed is not null
                ? [$"{Wording.Printable(name).PadRight(width)} = {Describe(i)}", "discrete"]
                : new[]
                {
                    $"{Wording.Printable(name).PadRight(width)} = {PlusMinus.Format(Fit.Point[i], Fit.StandardErrors[i])}",
                    BoundMark(i) is [_, ..] mark ? Fit.Remark(i).Replace("on a bound", mark) : Fit.Remark(i),
                }),
        ]);
        Inferences.WriteText(output);
    }

    protected override IEnumerable<string[]> Facts()
    {
        yield return [ValueName, Numbers.Rounded(Fit.Value, Fit.DegreesOfFreedom is null ? 10 : 6)];
        var strongest = Enumerable.Range(0, Names.Length)
            .SelectMany(i => PartnersOf(i).Where(j => j < i).Select(j => (Value: Fit.CorrelationOf(i, j), Pair: (j, i))))
            .Where(each => Math.Abs(each.Value) >= StrongCorrelation).OrderByDescending(each => Math.Abs(each.Value)).Take(1)
            .Select(each => new[] { "Strongest correlation", $"{NearOne(each.Value)}, of {Names[each.Pair.j]} and {Names[each.Pair.i]}" });
        foreach (string[] fact in Quality().Concat(strongest))
        {
            yield return fact;
        }

        yield return ["Evaluations", Wording.Evaluations(Fit.Evaluations, Fit.FailedEvaluations)];
    }

    protected override void WriteMoreFields(Utf8JsonWriter json)
    {
        json.WriteByName("standardError", Names, Fit.StandardErrors);
        WriteMatrix(json, "covariance", (i, j) => Fit.CorrelationOf(i, j) * (Fit.StandardErrors[i] * Fit.StandardErrors[j]));
        WriteMatrix(json, "correlation", Fit.CorrelationOf);
        json.WriteStartObject("intervals");
        foreach (var (name, interval) in Names.Zip(Fit.Intervals))
        {
            json.WriteList(name, [interval.Lower, interval.Upper]);
        }

        json.WriteEndObject();
        json.WriteFinite("degreesOfFreedom", Fit.DegreesOfFreedom);
        json.WriteFinite("reducedChiSquared", Fit.ReducedChiSquared);
        json.WriteList("scatter", Fit.Scatters);
        json.WriteFinite("aic", Criteria.Aic);
        json.WriteFinite("bic", Criteria.Bic);
        json.WriteFinite("rSquared", Fit.RSquared);
        json.WriteStartObject("parameterStatus");
        foreach (var (name, status) in Names.Zip(Fit.ParameterStatuses))
        {
            json.WriteString(name, Wording.Kebab($"{status}"));
        }

        json.WriteEndObject();
        Inferences.WriteJson(json);
        DataUse.WriteJson(json, data?.Uses ?? []);
    }

    /// <summary>A number with two digits of its distance from 1 or -1.</summary>
    private static string NearOne(double value) =>
        Numbers.Rounded(value, (int)Math.Clamp(2 - Math.Log10(1 - Math.Min(1, Math.Abs(value))), 4, 12));

    private IEnumerable<int> PartnersOf(int variable) => data?.Copies.PartnersOf(variable) ?? Enumerable.Range(0, Names.Length);

    private void WriteMatrix(Utf8JsonWriter json, string field, Func<int, int, double> element)
    {
        json.WriteStartObject(field);
        foreach (var (i, name) in Names.Index())
        {
            json.WriteByName(name, [.. PartnersOf(i).Select(j => Names[j])], [.. PartnersOf(i).Select(j => element(i, j))]);
        }

        json.WriteEndObject();
    }
}
