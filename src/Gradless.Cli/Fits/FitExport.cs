using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>Writes each row that was fitted as CSV: its cells, and then the model's value, the residual and the two bands.</summary>
internal static class FitExport
{
    private static readonly string[] Added =
        ["fitted", "residual", "standard_error", "confidence_low", "confidence_high", "prediction_low", "prediction_high"];

    public static void Write(TextWriter output, FitModel model, Estimator estimator)
    {
        var files = model.Data!.Files;
        var fields = files.Fields.Where(field => field.IsWhole).ToArray();
        var taken = fields.Select(field => field.Header).ToHashSet(StringComparer.OrdinalIgnoreCase);
        string Unique(string name) => taken.Contains(name) ? Unique(name + "_") : name;
        IEnumerable<string> Labels(string file, string equation) =>
            new[] { files.Tables.Length > 1 ? file : null, model.Equations.Length > 1 ? equation : null }.OfType<string>();

        string[] header = [.. Labels("file", "equation").Select(Unique), .. fields.Select(field => field.Header), .. Added.Select(Unique)];
        output.WriteLine(string.Join(',', header.Select(Csv.Text)));

        // A number is written anew, since the file's may have a decimal comma. A date or a serial number stays as it is.
        bool[] isNumeric = Array.ConvertAll(fields, field => field.IsNumeric(model.Data.Rows) && field.First.Meaning is null);
        string CellOf(int column, int row) => fields[column].TextAt(row) is var text && isNumeric[column] && !text.All(char.IsAsciiDigit)
            ? Csv.Number(fields[column].NumberAt(row))
            : Csv.Text(text);

        foreach (var (equation, row, numbers) in Lines(model, estimator).OrderBy(line => (line.Equation, line.Row)))
        {
            string[] cells =
            [
                .. Labels(files.Tables[files.Locate(row).File].ShownAs, $"{equation + 1}").Select(Csv.Text),
                .. fields.Select((_, column) => CellOf(column, row)),
                .. numbers.Select(Csv.Number),
            ];
            output.WriteLine(string.Join(',', cells));
        }
    }

    private static IEnumerable<(int Equation, int Row, double[] Numbers)> Lines(FitModel model, Estimator estimator)
    {
        var binder = estimator.Binder;
        var all = Array.FindAll(model.OnRows(binder), series => binder.Bind(series.Equation.Residual).Length == series.Rows.Length);
        foreach (var series in all)
        {
            var forecasts = estimator.Predict(Probe.AtRows(model, series, series.Rows.Length));
            foreach (var (row, at, residual) in series.Rows.Zip(forecasts, estimator.Evaluate(series.Equation.Difference)))
            {
                var (curve, reading) = (at.Confidence, at.Prediction);
                yield return (series.Number, row, series.Equation.Measured is null
                    ? [double.NaN, residual, .. Added[2..].Select(_ => double.NaN)]
                    : [at.Value, residual, at.StandardError, curve.Lower, curve.Upper, reading.Lower, reading.Upper]);
            }
        }
    }
}
