using System.Text.Json;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>A result with standard errors: that of a fit, or of a likelihood with --errors.</summary>
internal sealed class FitOutput : MinimizeOutput
{
    /// <summary>From here on, two variables can hardly be found one without the other.</summary>
    private const double StrongCorrelation = 0.95;

    public FitOutput(FitResult fit, Run run)
        : base(fit, run)
    {
        Fit = fit;

        // A run that has no result needs no word on its errors.
        foreach (string warning in double.IsFinite(fit.Value) ? fit.Warnings : [])
        {
            run.Warn(Wording.WithNames(warning, Names));
        }
    }

    public FitResult Fit { get; }

    public bool HasSigma { get; init; }

    /// <summary>Works out what a report draws of a fit to data.</summary>
    public Func<SummaryFit>? Picture { get; init; }

    public string ValueName => HasSigma && Fit.Roles.Aggregate == Aggregate.Squares ? "Chi-square" : Scoring.NameOf(Fit.Roles.Aggregate);

    /// <summary>Figures by which to judge a fit, each as a name and its text.</summary>
    public IEnumerable<string[]> Quality()
    {
        if (Fit.DegreesOfFreedom is { } degrees)
        {
            yield return ["Degrees of freedom", $"{degrees}, from {Numbers.Count(Fit.Residuals.Length, "residual")}"];
        }

        if (double.IsFinite(Fit.ReducedChiSquared))
        {
            yield return HasSigma
                ? ["Reduced chi-square", Numbers.Rounded(Fit.ReducedChiSquared, 3)]
                : ["Residual scatter", Numbers.Rounded(Math.Sqrt(Fit.ReducedChiSquared), 3)];
        }
    }

    protected override void WriteVariables(TextWriter output) => TextTable.Write(output,
    [
        .. Names.Select((name, i) => new[]
        {
            $"{name.PadRight(Names.Max(each => each.Length))} = {PlusMinus.Format(Fit.Point[i], Fit.StandardErrors[i])}",
            BoundMark(i) is [_, ..] mark ? Fit.Remark(i).Replace("on a bound", mark) : Fit.Remark(i),
        }),
    ]);

    protected override IEnumerable<string[]> Facts()
    {
        yield return [ValueName, Numbers.Rounded(Fit.Value, Fit.DegreesOfFreedom is null ? 10 : 6)];
        var strongest = Fit.Correlation.SelectMany((row, i) => row.Take(i).Select((value, j) => (Value: value, Pair: (j, i))))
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
        json.WriteMatrix("covariance", Names, Fit.Covariance);
        json.WriteMatrix("correlation", Names, Fit.Correlation);
        json.WriteStartObject("intervals");
        foreach (var (name, interval) in Names.Zip(Fit.Intervals))
        {
            json.WriteList(name, [interval.Lower, interval.Upper]);
        }

        json.WriteEndObject();
        json.WriteFinite("degreesOfFreedom", Fit.DegreesOfFreedom);
        json.WriteFinite("reducedChiSquared", Fit.ReducedChiSquared);
        json.WriteStartObject("parameterStatus");
        foreach (var (name, status) in Names.Zip(Fit.ParameterStatuses))
        {
            json.WriteString(name, Wording.Kebab($"{status}"));
        }

        json.WriteEndObject();
    }

    /// <summary>A correlation with two digits of its distance from 1 or -1.</summary>
    private static string NearOne(double correlation) =>
        Numbers.Rounded(correlation, (int)Math.Clamp(2 - Math.Log10(1 - Math.Min(1, Math.Abs(correlation))), 4, 12));
}
