using System.Text.Json;
using Gradless.Cli.Fits;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>What follows from a fit: its derived quantities and its predictions.</summary>
/// <param name="Derived">The derived quantities.</param>
/// <param name="Predictions">The predictions.</param>
/// <param name="Equations">The fit's equations. Where there are several, each prediction says whose it is.</param>
internal sealed record Inferences((string Name, Estimate Estimate)[] Derived, Predicted[] Predictions, Equation[] Equations)
{
    /// <summary>Why errors are missing, each reason once.</summary>
    public IEnumerable<string> Warnings =>
        Derived.Select(each => (each.Name, each.Estimate.Warning))
            .Concat(Predictions.Select(each => (Name: $"the prediction at {PlaceOf(each)}", each.Forecast.Warning)))
            .Where(each => each.Warning is not null).GroupBy(each => each.Warning, each => each.Name)
            .Select(alike => $"For {Wording.List(alike, 100)}: {alike.Key}");

    public SummaryTable[] Tables =>
    [
        new("Derived quantities", ["Derived", "Value ± standard error", "95% interval"], [.. Derived.Select(each => RowOf(
            each.Name, each.Estimate.Value, each.Estimate.StandardError, each.Estimate.Interval))]),
        new("Predictions", ["At", "Model ± standard error", "95% confidence", "95% prediction"], [.. Predictions.Select(each => RowOf(
            PlaceOf(each), each.Forecast.Value, each.Forecast.StandardError, each.Forecast.Confidence, each.Forecast.Prediction))]),
    ];

    public void WriteText(TextWriter output)
    {
        foreach (var table in Tables.Where(table => table.Rows.Length > 0))
        {
            output.WriteLine();
            TextTable.Write(output, [table.Headings, .. table.Rows.Select(row => Array.ConvertAll(row, Wording.Printable))]);
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteStartObject("derived");
        foreach (var (name, estimate) in Derived)
        {
            json.WriteStartObject(name);
            json.WriteFinite("value", estimate.Value);
            json.WriteFinite("standardError", estimate.StandardError);
            json.WriteList("interval", [estimate.Interval.Lower, estimate.Interval.Upper]);
            json.WriteEndObject();
        }

        json.WriteEndObject();
        json.WriteObjects("predictions", Predictions, each => Write(json, each));
    }

    private static string[] RowOf(string name, double value, double error, params ConfidenceInterval[] intervals)
    {
        string End(double end) => double.IsNaN(end) ? "unknown" : PlusMinus.Round(end, value, error > 0 ? error : Math.Abs(end - value));

        return
        [
            name,
            double.IsFinite(value) ? PlusMinus.Format(value, error) : "no value",
            .. intervals.Select(each =>
                double.IsNaN(each.Lower) && double.IsNaN(each.Upper) ? "" : $"{End(each.Lower)} to {End(each.Upper)}"),
        ];
    }

    private string MeasuredOf(Predicted each) => Equations[each.Series.Number].Measured!.Text.Trim();

    private string PlaceOf(Predicted each)
    {
        string[] parts =
        [
            Equations.Length > 1 ? MeasuredOf(each) : "",
            each.Series.Name,
            .. each.At.Select(column => $"{column.Name} = {column.Value.Text}"),
        ];
        return string.Join(", ", parts.Where(part => part.Length > 0));
    }

    private void Write(Utf8JsonWriter json, Predicted each)
    {
        json.WriteStartObject("at");
        foreach (var (name, (number, text)) in each.At)
        {
            if (double.IsNaN(number))
            {
                json.WriteString(name, text);
            }
            else
            {
                json.WriteFinite(name, number);
            }
        }

        json.WriteEndObject();
        json.WriteString("of", MeasuredOf(each));
        json.WriteString("group", each.Series.Name is [_, ..] group ? group : null);
        json.WriteFinite("value", each.Forecast.Value);
        json.WriteFinite("standardError", each.Forecast.StandardError);
        json.WriteList("confidence", [each.Forecast.Confidence.Lower, each.Forecast.Confidence.Upper]);
        json.WriteList("prediction", [each.Forecast.Prediction.Lower, each.Forecast.Prediction.Upper]);
    }
}
