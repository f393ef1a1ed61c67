using Gradless.Cli.Formulas;
using Gradless.Cli.Pages;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>Chooses what a report draws of a fit, and against what: a curve for each group and equation.</summary>
internal sealed class FitPicture
{
    /// <summary>What one chart may hold, which its curves share; and the least that each gets.</summary>
    private const int MostRows = 2000, WorstRows = 50, CurvePoints = 2400, FewestPoints = 30;

    /// <summary>A point for every two pixels.</summary>
    private const int MostCurvePoints = 401;

    private readonly FitModel model;
    private readonly Curve[] curves;

    /// <summary>Plans the curves. That needs no evaluation.</summary>
    public FitPicture(FitModel model)
    {
        this.model = model;
        curves = [.. model.Series.GroupBy(series => series.Number).SelectMany(chart => Plan([.. chart]))];
    }

    /// <summary>The models between the rows, for those that take a program's values from interp alone.</summary>
    public IEnumerable<Formula> Resampled => curves.Select(curve => curve.Between?.Model).OfType<Formula>()
        .Where(formula => formula.ElementNames().All(model.Scope.IsColumn));

    public SummaryFit Draw(Estimator estimator)
    {
        var onRows = model.Series.Zip(model.OnRows(estimator.Binder)).ToDictionary();
        SummaryFit[] drawn = [.. curves.Select(curve => Draw(curve, onRows[curve.Series], estimator))];
        drawn[0].More = drawn[1..];
        return drawn[0];
    }

    /// <summary>All the rows; or of many, one at random from each stretch, lest a period in the data alias, and the worst.</summary>
    private static IEnumerable<int> Sample(int[] all, double[] residuals, int share)
    {
        var random = new Random(Seed: 1);
        int most = Math.Max(FewestPoints, MostRows / share);
        int Start(int stretch) => (int)((long)stretch * all.Length / most);

        return all.Length <= most ? all : Enumerable.Range(0, most).Select(k => all[random.Next(Start(k), Start(k + 1))])
            .Union(all.OrderByDescending(i => Math.Abs(residuals[i])).Take(Math.Max(1, WorstRows / share)));
    }

    private static SummaryBand? BandOf(IEnumerable<ConfidenceInterval> intervals) =>
        intervals.ToArray() is var ends && ends.Any(each => double.IsFinite(each.Upper - each.Lower))
            ? new([.. ends.Select(each => each.Lower)], [.. ends.Select(each => each.Upper)])
            : null;

    private static bool IsSorted(Field field, int[] rows) => field.IsNumeric(rows) && Array.ConvertAll(rows, field.NumberAt) is var x
        && (x.Zip(x[1..]).All(step => step.First <= step.Second) || x.Zip(x[1..]).All(step => step.First >= step.Second));

    /// <summary>
    /// The model's column that takes most values. A program's model may use none, and then it is one by which the table is sorted.
    /// </summary>
    private Field? Abscissa(Series[] chart, Field[] used)
    {
        int CountValues(Field field) =>
            chart.Max(series => field.IsNumeric(series.Rows) ? series.Rows.DistinctBy(field.NumberAt).Count() : 0);
        bool Orders(Field field) => field is { IsWhole: true, Header.Length: > 0 } && chart.All(series => IsSorted(field, series.Rows));

        var unused = model.Data?.Files.Fields.Except(chart[0].Equation.Formulas.SelectMany(model.FieldsOf)) ?? [];
        return used.Where(field => CountValues(field) > 1).MaxBy(CountValues)
            ?? unused.FirstOrDefault(field => Orders(field) && CountValues(field) > 1);
    }

    /// <summary>The model's columns other than the abscissa split the rows into curves, if they make few.</summary>
    private IEnumerable<Curve> Plan(Series[] chart)
    {
        bool Varies(Field field) => chart.Any(series => series.Rows.DistinctBy(field.TextAt).Skip(1).Any());
        string KeyOf(Field field, int row) => $"{field.Name} = {field.TextAt(row)}";

        var first = chart[0].Equation;
        var used = model.FieldsOf(first.Model);
        var across = Abscissa(chart, used);
        var others = Array.FindAll(used, field => field != across && Varies(field));
        var parts = chart.SelectMany(series => others.Length == 0 ? [(Series: series, Name: NameOf(series), Places: null)] :
            Enumerable.Range(0, series.Rows.Length).GroupBy(i => string.Join(", ", others.Select(field => KeyOf(field, series.Rows[i]))))
                .Select(part => (Series: series, Name: $"{NameOf(series)}, {part.Key}".TrimStart(',', ' '), Places: (int[]?)[.. part])))
            .ToArray();
        bool areTooMany = parts.Length > FitChart.MostNamed || 2 * parts.Length > chart.Sum(series => series.Rows.Length);
        if (others.Length > 0 && (across is null || areTooMany))
        {
            return chart.Select(series => new Curve(series, NameOf(series), null, null, chart.Length) { IsAgainstModel = true });
        }

        var scale = across is null ? null : Scale.OfSettings(chart.SelectMany(series => series.Rows).Select(across.NumberAt));
        int points = Math.Clamp(CurvePoints / parts.Length, FewestPoints, MostCurvePoints);
        return parts.Select(part =>
        {
            var curve = new Curve(part.Series, part.Name, part.Places, across, parts.Length);
            int[] rows = part.Places is null ? part.Series.Rows : Array.ConvertAll(part.Places, i => part.Series.Rows[i]);
            if (across is null || first.Measured is null || !used.Contains(across))
            {
                return curve;
            }

            double[] grid = scale!.Spread(rows.Min(across.NumberAt), rows.Max(across.NumberAt), points);
            var levels = new Dictionary<Field, Level[]> { [across] = Array.ConvertAll(grid, x => new Level(x)) };
            return curve with { Grid = grid, Between = Probe.At(model, part.Series, rows, levels) };
        });
    }

    /// <summary>A bare number in a legend says nothing, so it gets its column's name.</summary>
    private string NameOf(Series series) =>
        model.Data?.GroupColumn is { } column && Numbers.TryRead(series.Name, out _) ? $"{column.Header} = {series.Name}" : series.Name;

    private SummaryFit Draw(Curve curve, Series series, Estimator estimator)
    {
        var equation = series.Equation;
        double[] residuals = estimator.Evaluate(equation.Residual);
        double[] Evaluate(Formula formula) => estimator.Evaluate(formula, residuals.Length);

        bool hasRows = residuals.Length == series.Rows.Length;
        var (xLabel, x) = (hasRows, curve.Across) switch
        {
            (false, _) => ("Element", [.. Enumerable.Range(1, residuals.Length).Select(i => (double)i)]),
            _ when curve.IsAgainstModel && equation.Measured is not null => ("Model", Evaluate(equation.Model)),
            (_, { } across) => (across.Label, Array.ConvertAll(series.Rows, across.NumberAt)),
            _ => ("Row", Array.ConvertAll(series.Rows, row => (double)model.Data!.Files.NumberOf(row))),
        };
        int[] places = hasRows && curve.Places is { } some ? some : [.. Enumerable.Range(0, residuals.Length)];
        int[] shown = [.. Sample(places, residuals, curve.Share).OrderBy(i => x[i])];
        T[] Shown<T>(T[] all) => Array.ConvertAll(shown, i => all[i]);

        var fit = new SummaryFit(places.Length, xLabel, Shown(x), Shown(residuals))
        {
            Name = curve.Name,
            Chart = series.Number,
            ResidualLabel = equation.IsCounts ? "Deviance residual"
                : equation.Sigma is not null ? "Residual, in sigmas"
                : equation.Weight is not null ? "Weighted residual"
                : equation.Measured is not null ? "Residual: data - model"
                : $"Residual: {Wording.Shorten(equation.Text, 100)}",
        };
        if (equation.Measured is not { } measured)
        {
            return fit;
        }

        fit.LogBase = measured.Code.Length != 2 ? null
            : measured.Root.Function?.Name switch { "ln" or "log" => Math.E, "log10" => 10, "log2" => 2, _ => null };
        fit.YLabel = measured.Code.Length == 1 || fit.LogBase is not null ? model.FieldsOf(measured)[0].Label : measured.Text.Trim();
        fit.Measured = Shown(Evaluate(measured));
        fit.Sigma = equation.Sigma is null ? [] : Shown(Evaluate(equation.Sigma));

        // A journal may lack a simulator's own points, and then the curve goes through the rows.
        var between = hasRows && curve.Between?.OnOutputs(model, estimator.Binder) is { } probe
            && estimator.Evaluate(probe.Model).Any(double.IsFinite) ? probe : null;
        (fit.CurveX, fit.CurveY) = between is null
            ? (fit.X, Shown(Evaluate(equation.Model)))
            : (curve.Grid, estimator.Evaluate(between.Model, between.Count));
        if (curve.Share <= FitChart.MostNamed && !curve.IsAgainstModel)
        {
            var bands = between is null
                ? Shown(estimator.Predict(Probe.AtRows(model, series, x.Length)))
                : estimator.Predict(between);
            fit.Confidence = BandOf(bands.Select(each => each.Confidence));
            fit.Prediction = BandOf(bands.Select(each => each.Prediction));
        }

        return fit;
    }

    /// <param name="Series">The series.</param>
    /// <param name="Name">Its name in the legend.</param>
    /// <param name="Places">The places of its rows among the series'; or null for all.</param>
    /// <param name="Across">The column that it is drawn against, if there is one.</param>
    /// <param name="Share">How many curves share its chart.</param>
    private sealed record Curve(Series Series, string Name, int[]? Places, Field? Across, int Share)
    {
        /// <summary>Whether the data are drawn against the model, since no one column would put them in order.</summary>
        public bool IsAgainstModel { get; init; }

        public double[] Grid { get; init; } = [];

        /// <summary>The model on the grid.</summary>
        public Probe? Between { get; init; }
    }
}
