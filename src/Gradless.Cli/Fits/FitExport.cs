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
        Series[] all = [.. model.OnRows(estimator.Binder).Where(series => estimator.Binder.Bind(series.Equation.Residual).Length == series.Rows.Length)];
        string[] Labels(string file, string equation) =>
            [.. files.Tables.Length > 1 ? [file] : Array.Empty<string>(), .. model.Equations.Length > 1 ? [equation] : Array.Empty<string>()];
        string Unique(string name) => fields.Any(field => field.Header.Equals(name, StringComparison.OrdinalIgnoreCase)) ? Unique(name + "_") : name;

        string[] header = [.. Labels("file", "equation").Select(Unique), .. fields.Select(field => field.Header), .. Added.Select(Unique)];
        output.WriteLine(string.Join(',', header.Select(Csv.Text)));

        // A number is written anew, since the file's may have a decimal comma. A date or a serial number stays as it is.
        bool[] isNumeric = Array.ConvertAll(fields, field => field.IsNumeric(model.Data.Rows) && field.First.Meaning is null);
        string CellOf(int column, int row) => fields[column].TextAt(row) is var text && isNumeric[column] && !text.All(char.IsAsciiDigit)
            ? Csv.Number(fields[column].NumberAt(row))
            : Csv.Text(text);

        var forecasts = estimator.Predict([.. all.Select(series => Probe.AtRows(series, series.Rows.Length))]);
        var lines = all.Zip(forecasts).SelectMany(each => each.First.Rows.Zip(each.Second, estimator.Evaluate(each.First.Equation.Difference, each.First.Rows.Length))
            .Select(line => (Series: each.First, Row: line.First, Model: line.Second, Residual: line.Third)));
        foreach (var (series, row, at, residual) in lines.OrderBy(line => (line.Series.Number, line.Row)))
        {
            double[] numbers = series.Equation.Measured is null
                ? [double.NaN, residual, .. Added[2..].Select(_ => double.NaN)]
                : [at.Value, residual, at.StandardError, at.Confidence.Lower, at.Confidence.Upper, at.Prediction.Lower, at.Prediction.Upper];
            string[] cells =
            [
                .. Labels(files.Tables[files.Locate(row).File].ShownAs, $"{series.Number + 1}").Select(Csv.Text),
                .. fields.Select((_, column) => CellOf(column, row)),
                .. numbers.Select(Csv.Number),
            ];
            output.WriteLine(string.Join(',', cells));
        }
    }
}
