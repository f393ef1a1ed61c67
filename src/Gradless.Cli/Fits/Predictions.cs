using System.Globalization;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>The model of one series at one point.</summary>
internal sealed record Predicted(Series Series, (string Name, Level Value)[] At, Forecast Forecast);

/// <summary>The points of --predict: every combination of the columns' values, for each group and equation.</summary>
internal sealed class Predictions
{
    private const int MostPoints = 100_000;

    /// <summary>Into how many steps a range is cut if it has no step of its own.</summary>
    private const int UsualSteps = 10;

    private readonly FitModel model;
    private readonly Given given;
    private readonly OrderedDictionary<Field, (string Name, List<Level> Levels)> columns = [];
    private readonly Dictionary<Field, Level[]> points = [];
    private Probe[] probes;

    public Predictions(FitModel model, Given given)
    {
        (this.model, this.given) = (model, given);
        var data = model.Data!;
        var words = given.Words.SelectMany(word => word.Count('=') > 1 ? word.Split(' ', StringSplitOptions.RemoveEmptyEntries) : [word]);
        foreach (string word in words)
        {
            Read(word);
        }

        // The column of the groups picks among them.
        var chosen = data.GroupColumn is { } key && columns.Remove(key, out var named) ? named.Levels.ConvertAll(GroupOf) : null;
        Combine();
        var series = model.Series.Where(each => each.Equation.Measured is not null && chosen?.Contains(each.Group!) != false
            && (columns.Count == 0 || model.FieldsOf(each.Equation.Model).Any(columns.ContainsKey))).ToArray();
        var used = series.SelectMany(each => each.Equation.Formulas.Where(formula => formula != each.Equation.Measured))
            .SelectMany(model.FieldsOf);
        if (!model.Equations.Any(equation => equation.Measured is not null))
        {
            throw given.Error("needs an equation with the data on one side, as in \"y = a*x\".");
        }

        if (columns.Keys.Except(used).FirstOrDefault() is { } unused)
        {
            throw given.Error($"names {unused.Name}, which the model does not use."
                + (model.Scope.Outputs is null ? "" : $" For a program's values between the rows, fit interp({unused.Name}, xs, ys)."));
        }

        probes = Array.ConvertAll(series, each => Probe.At(model, each, each.Rows, points));
        if (probes.SelectMany(probe => probe.Lacking).FirstOrDefault() is { } lacking)
        {
            throw given.Error($"needs a value of {lacking.Name} too, since the model uses it.");
        }
    }

    public IEnumerable<Formula> Formulas => probes.SelectMany(probe => probe.Formulas);

    /// <summary>Checks the model's outputs, once they are known.</summary>
    public void Settle(Binder binder) => probes = Array.ConvertAll(probes, probe => probe.OnOutputs(model, binder) ?? throw given.Error(
        "needs a model that has values between the rows. Read the program's own points too, and fit interp(x, xs, ys)."));

    public Predicted[] Evaluate(Estimator estimator) =>
    [
        .. probes.SelectMany(probe => estimator.Predict(probe).Select((prediction, i) =>
            new Predicted(probe.Series, [.. columns.Select(column => (column.Value.Name, points[column.Key][i]))], prediction))),
    ];

    /// <summary>Warnings for calls of interp that go beyond their points. Those that are recorded as outputs give their own.</summary>
    public List<string> Doubts(Estimator estimator)
    {
        List<string> doubts = [];
        string? Check(Formula call)
        {
            var (beyond, how) = Coverage.Of(estimator.Evaluate(call.Operands()[0]), estimator.Evaluate(call.Operands()[1]));
            doubts.AddRange(
                beyond > 0 ? [$"For --predict, {call.Text} goes beyond its points, and holds the value at the end. {how}"] : []);
            return null;
        }

        Array.ForEach(probes, probe => estimator.Binder.OnLayout(probe.Model).WithInterpolationsNamed(Check));
        return doubts;
    }

    private void Read(string word)
    {
        if (word.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] name, [_, ..] values])
        {
            throw given.Error($"has {Wording.Quote(word)}, but it takes a column and its values, as in x=12, x=1,2,5 or x=0:10:0.5.");
        }

        var data = model.Data!;
        var field = data.Files.Find(name)
            ?? throw given.Error($"names {Wording.Quote(name)}, which is no column.{Wording.Suggest(name, data.Names)}");
        var list = given with { Origin = $"In {given.Origin}, {name}" };
        columns.TryAdd(field, (name, []));
        columns[field].Levels.AddRange(values.Split(',', StringSplitOptions.TrimEntries).SelectMany(item =>
            !field.IsNumeric(data.Rows) ? [TextOf(field, item.Trim('"', '\''), list)]
            : field.First.Meaning is not null && data.DayOf(item) is { } day ? [new Level(day, item)]
            : item.Contains(':') ? Range(item, list).Select(number => new Level(number, Numbers.Exact(number)))
            : [new Level(list.ReadNumber(item, mayBeInfinite: false), item)]));
    }

    private Level TextOf(Field field, string text, Given list) => model.Data!.Rows.Select(field.TextAt).Distinct().ToArray() is var texts
        && texts.Contains(text)
        ? new(double.NaN, text)
        : throw list.Error($"is {Wording.Quote(text)}, but the data have only {Wording.List(texts.Select(Wording.Quote), 100)}.");

    private Group GroupOf(Level level) => Array.Find(model.Data!.Groups, group =>
            group.Name == level.Text || (Numbers.TryRead(group.Name, out double number) && number == level.Number))
        ?? throw given.Error($"names the group {Wording.Quote(level.Text!)}, which is not among those that are fitted.");

    private static IEnumerable<double> Range(string text, Given list)
    {
        double[] parts = Array.ConvertAll(text.Split(':'), part => list.ReadNumber(part, mayBeInfinite: false));
        double step = parts.Length == 3 ? parts[2] : (parts[1] - parts[0]) / UsualSteps;
        double steps = Math.Floor(((parts[1] - parts[0]) / step) + 1e-9);

        // Rounding makes three steps of 0.1 into 0.3.
        return parts.Length <= 3 && steps is >= 0 and < MostPoints
            ? Enumerable.Range(0, (int)steps + 1).Select(i => parts[0] + (i * step))
                .Select(x => Math.Abs(x) < 1e-9 * Math.Abs(step) ? 0 : double.Parse(Numbers.Rounded(x, 15), CultureInfo.InvariantCulture))
            : throw list.Error($"is {Wording.Quote(text)}, but a range is LOW:HIGH:STEP, with at most {MostPoints} values.");
    }

    /// <summary>Lists every combination, with the last column changing fastest.</summary>
    private void Combine()
    {
        double count = columns.Values.Aggregate(1.0, (product, column) => product * column.Levels.Count);
        int stride = count <= MostPoints ? (int)count : throw given.Error($"asks for {count} points, and may ask for {MostPoints}.");
        foreach (var (field, (_, levels)) in columns)
        {
            stride /= levels.Count;
            points[field] = [.. Enumerable.Range(0, (int)count).Select(i => levels[i / stride % levels.Count])];
        }
    }
}
