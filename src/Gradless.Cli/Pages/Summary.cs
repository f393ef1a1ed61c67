using System.Text.Json;
using System.Text.Json.Serialization;
using Gradless.Cli.Problems;
using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>
/// The one description of a search's result, which the terminal, the JSON and the page all render. A run stores it in its journal,
/// so the names here are part of that format: add to them, and never change one.
/// NaN stands for a number that is not known.
/// </summary>
internal sealed record Summary(SummaryVariable[] Variables)
{
    public const string NoteName = "summary";

    /// <summary>How the run ended, spelt as in the JSON of a result; or null if that is not known.</summary>
    public string? Status { get; set; }

    /// <summary>Why it ended so, spelt in the same way.</summary>
    public string? Cause { get; set; }

    public string? Message { get; set; }

    public double Value { get; set; } = double.NaN;

    /// <summary>What <see cref="Value"/> is, such as a sum of squares.</summary>
    public string ValueName { get; set; } = "Value";

    /// <summary>How often the program ran, if an evaluation is several runs.</summary>
    public int? Runs { get; set; }

    public string[] Warnings { get; set; } = [];

    public SummaryOutput[] Outputs { get; set; } = [];

    public ConstraintState[] Constraints { get; set; } = [];

    /// <summary>The lists that constraints limit.</summary>
    public SummaryList[] LimitedLists { get; set; } = [];

    /// <summary>The other outputs that are lists.</summary>
    public SummaryList[] Lists { get; set; } = [];

    /// <summary>The derivatives, if the run was for those.</summary>
    public SummaryTable[] Tables { get; set; } = [];

    /// <summary>A journal notes these by themselves, since a run that is still going has no summary.</summary>
    [JsonIgnore]
    public Units Units { get; set; } = new([]);

    public SummaryMinimum[] Minima { get; set; } = [];

    public SummaryRunnerUp[] RunnersUp { get; set; } = [];

    /// <summary>The variables' correlations, by rows; or nothing.</summary>
    public double[][] Correlation { get; set; } = [];

    public SummaryFit? Fit { get; set; }

    /// <summary>Set for a trade-off, whose one point and value mean nothing.</summary>
    public SummaryFront? Front { get; set; }

    /// <summary>Describes a run's variables at its point, and how it ended.</summary>
    /// <param name="variables">The variables.</param>
    /// <param name="point">The point, if the run has one.</param>
    /// <param name="end">What the library returned, if the run has ended.</param>
    public static Summary Of(IEnumerable<Variable> variables, IReadOnlyList<double>? point, RunEnd? end) => new(
    [
        .. variables.Select((variable, i) => new SummaryVariable(variable.Name, variable.Start, variable.Lower, variable.Upper)
        {
            Result = point?[i] ?? double.NaN,
            Choices = variable.ChoiceNames?.ToArray(),
            IsDiscrete = variable.Allowed is not null,
            Bound = point is null ? BoundState.Free : end?.Bounds?[i] ?? variable.BoundAt(point[i]),
        }),
    ])
    {
        Status = end is null ? null : Wording.Kebab(end.Status),
        Cause = end?.Cause is { } cause ? Wording.Kebab(cause) : null,
        Value = end?.Value ?? double.NaN,
    };

    /// <summary>The summary that some JSON holds, or null if it holds none for this many variables.</summary>
    public static Summary? Parse(string json, int variables)
    {
        try
        {
            return JsonSerializer.Deserialize(json, NoteJson.Default.Summary) is { } summary && summary.IsFor(variables) ? summary : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>The variables in which a point differs from the result, with its values.</summary>
    public string Differences(double[] point) => string.Join(", ", Variables.Zip(point).Where(each => each.Second != each.First.Result)
        .Select(each => $"{each.First.Name} = "
            + (each.First.NameOf(each.Second) ?? Numbers.Rounded(each.Second, each.First.IsDiscrete ? 15 : 7))));

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, NoteJson.Default.Summary);

    private bool IsFor(int variables) => Variables.Length == variables && Front?.IsFor(variables) != false
        && !Variables.Concat<object>(Warnings).Concat(Outputs).Concat(Constraints).Concat(Minima).Concat(RunnersUp).Concat(Correlation)
        .Contains(null)
        && Minima.All(minimum => minimum.Point.Length == variables) && RunnersUp.All(each => each.Point.Length == variables)
        && Correlation.Length <= variables && Correlation.All(row => row.Length == Correlation.Length);
}

internal sealed record SummaryVariable(string Name, double Start, double Lower, double Upper)
{
    public double Result { get; set; } = double.NaN;

    /// <summary>Which bound holds it. Older journals do not say.</summary>
    public BoundState? Bound { get; set; }

    /// <summary>The standard error.</summary>
    public double Error { get; set; } = double.NaN;

    /// <summary>The ends of the 95% interval; or nothing.</summary>
    public double[] Interval { get; set; } = [];

    /// <summary>Whether the data cannot tell its value.</summary>
    public bool IsUndetermined { get; set; }

    public bool IsDiscrete { get; set; }

    /// <summary>The names of its alternatives, if it is a choice. Its numbers are then indices into these.</summary>
    public string[]? Choices { get; set; }

    /// <summary>The name of a choice's value; null if it is a number.</summary>
    public string? NameOf(double value) => double.IsNaN(value) ? null : Choices?.ElementAtOrDefault((int)value);

    /// <summary>Words for a variable that is on a bound, or nothing.</summary>
    public string BoundMark() => (Bound ?? new Variable(Name, Start) { Lower = Lower, Upper = Upper }.BoundAt(Result)) switch
    {
        BoundState.Fixed => "fixed",
        BoundState.Lower => IsDiscrete ? "its lowest allowed value" : "on its lower bound",
        BoundState.Upper => IsDiscrete ? "its highest allowed value" : "on its upper bound",
        _ => "",
    };
}

/// <summary>An output at the result. Of a list, only the length and the range are kept.</summary>
internal sealed record SummaryOutput(string Name, int Count, double Least, double Greatest)
{
    public static SummaryOutput Of(string name, IReadOnlyList<double> values) =>
        new(name, values.Count, values.DefaultIfEmpty(double.NaN).Min(), values.DefaultIfEmpty(double.NaN).Max());
}

internal sealed record SummaryMinimum(double[] Point, double Value, int Found);

internal sealed record SummaryRunnerUp(double[] Point, double Value);
