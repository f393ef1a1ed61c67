using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>Turns what each run of a program prints and writes into raw numbers that always have the same layout.</summary>
/// <param name="rules">The outputs that every run must give.</param>
/// <param name="decimalComma">Whether the program prints 1,5 for one and a half.</param>
/// <param name="resampling">Makes further outputs of those that are read.</param>
/// <param name="warn">Shows a warning.</param>
internal sealed class OutputReader(OutputRule[] rules, bool decimalComma, Resampling resampling, Action<string> warn)
{
    /// <summary>In characters. A list may be one line of JSON.</summary>
    private const int LongestLineOfList = 32 * Reading.LongestList;

    private readonly NumberReader numbers = new(decimalComma);
    private readonly Source[] sources = [.. rules.GroupBy(rule => rule.File).Select(same => new Source(same.Key, same))];
    private readonly ConcurrentDictionary<string, bool> warnedOf = [];
    private RawLayout? layout = rules is [{ Name: OutputRule.Unnamed }] ? RawLayout.Unnamed : null;
    private volatile bool hasRead;

    public IReadOnlyList<OutputRule> Rules => rules;

    /// <summary>Null until an evaluation or a journal has settled it.</summary>
    public RawLayout? Layout { get => layout; set => layout = value; }

    /// <summary>Each output of the latest attempt that got as far as being read, with its place.</summary>
    public IReadOnlyDictionary<string, Reading>? LastReadings { get; private set; }

    /// <summary>Whether the layout also takes the named numbers that nobody has asked for, which a later formula may.</summary>
    public bool KeepsOthers { get; set; }

    /// <summary>The constants that formulas use, whose names the user may have meant for outputs.</summary>
    public IReadOnlyCollection<string> Constants { get; set; } = [];

    /// <summary>The numbers of a case's columns that formulas use, whose names the user may also have meant for outputs.</summary>
    public IReadOnlyDictionary<string, double> Cells { get; init; } = new Dictionary<string, double>();

    public int LongestLine => rules is [{ Name: OutputRule.Unnamed }] ? Lines.MaxLength : LongestLineOfList;

    /// <summary>A scan for each place that holds outputs: a file's name, or null for standard output.</summary>
    public (string? File, SourceScan Scan)[] BeginScans() => Array.ConvertAll(
        sources, source =>
            (source.File, new SourceScan(source, numbers, withOthers: !hasRead && Array.Exists(source.ByPlace, IsLastLine))));

    /// <summary>Whether a stream's line is an answer. Every line is, unless patterns pick out all the outputs.</summary>
    public bool IsAnswer(string line)
    {
        try
        {
            return !string.IsNullOrWhiteSpace(line) && Array.Exists(rules, rule =>
                rule.Pattern is not { } pattern || (rule.Name != OutputRule.Unnamed && IsNaN(line))
                || pattern.Match(line).Success || pattern.Match(SourceScan.WithoutColours(line)).Success);
        }
        catch (RegexMatchTimeoutException)
        {
            // Reading it will fail, and say why.
            return true;
        }
    }

    /// <summary>Reads a stream's answer.</summary>
    public Outcome ReadAnswer(string line, double[] point)
    {
        if (IsNaN(line))
        {
            return Outcome.Failed("the value is NaN");
        }

        var scans = BeginScans();
        scans[0].Scan.See(line);
        return Finish(scans, point);
    }

    public Outcome Finish((string? File, SourceScan Scan)[] scans, double[] point)
    {
        SourceScan ScanOf(OutputRule rule) => scans.Length == 1 ? scans[0].Scan : Array.Find(scans, each => each.File == rule.File).Scan;

        var readings = new Dictionary<string, Reading>(rules.Length);
        Failure? failure = null;
        foreach (var rule in rules)
        {
            var reading = readings[rule.Name] = ScanOf(rule).Finish(rule);
            failure ??= reading.Failure;
            if (failure is null && (IsLastLine(rule) && !hasRead ? DoubtOfLastLine(reading, ScanOf(rule)) : reading.Doubt) is { } doubt
                && warnedOf.TryAdd(rule.Name, true))
            {
                warn(doubt);
            }
        }

        LastReadings = readings;
        if ((failure ?? resampling.AddTo(readings, point)) is { } cause)
        {
            return Outcome.Failed(cause);
        }

        foreach (var (name, reading) in readings.Skip(rules.Length))
        {
            if (reading.Doubt is { } doubt && warnedOf.TryAdd(name, true))
            {
                warn(doubt);
            }
        }

        foreach (string name in Constants.Where(name =>
            scans.Any(each => each.Scan.Named.ContainsKey(name)) && warnedOf.TryAdd(name, true)))
        {
            warn($"The program gives {name}, but in the formulas that is the constant. To read it, "
                + "declare it with --read or under [outputs].");
        }

        // A program that echoes its input, perhaps with four digits, gives no cause for doubt.
        foreach (var (name, cell) in Cells)
        {
            if (scans.Select(each => each.Scan.Named.GetValueOrDefault(name)).FirstOrDefault(given => given is { Failure: null }) is { } own
                && (own.IsList || Math.Abs(own.Values[0] - cell) > 1e-3 * Math.Abs(cell)) && warnedOf.TryAdd(name, true))
            {
                warn($"The program gives {name}, but in the formulas that is a column of the cases. To use the output, rename the column.");
            }
        }

        // A name that a later formula brings in would be looked for where the present ones without a rule are.
        hasRead = true;
        var plain = Array.Find(rules, rule => rule is { IsByName: true, Key: null });
        return Pack(readings, plain is null ? new Dictionary<string, Reading>() : ScanOf(plain).Named);
    }

    private static bool IsNaN(string line) => line.Length < 100 && Numbers.TryRead(line, out double value) && double.IsNaN(value);

    private static bool IsLastLine(OutputRule rule) => rule is { Name: OutputRule.Unnamed, Pattern: null };

    private static string? DoubtOfLastLine(Reading value, SourceScan scan) =>
        scan.Named.Where(other => other.Value.Failure is null && other.Value.Line != value.Line).Select(other => other.Key)
            .ToArray() is [_, ..] names
            ? $"The value is read from the last line, {Wording.Quote(value.Text!.Trim())}. "
                + $"The program also gives {Wording.List(names)}. "
                + $"To use one of those, give its name as the formula, as in: gradless minimize {names[^1]} ..."
            : null;

    private Outcome Pack(Dictionary<string, Reading> readings, IReadOnlyDictionary<string, Reading> others)
    {
        var settled = LazyInitializer.EnsureInitialized(ref layout, () => Settle(readings, others));
        double[] raw = new double[settled.Count];
        foreach (var (name, place) in settled.Places)
        {
            bool isAskedFor = readings.TryGetValue(name, out var reading);
            if ((reading ?? others.GetValueOrDefault(name)) is { Failure: null } found && found.Values.Length == place.Length)
            {
                found.Values.CopyTo(raw.AsSpan(place.Offset));
            }
            else if (isAskedFor && !resampling.MayVary(name))
            {
                return Outcome.Failed(new Failure($"the length of {name} has changed")
                    .WithDetail($"It has {Numbers.Count(reading!.Values.Length, "number")}, "
                        + $"and had {place.Length} at the first evaluation."));
            }
            else
            {
                raw.AsSpan(place.Offset, place.Length).Fill(double.NaN);
            }
        }

        return new(raw);
    }

    private RawLayout Settle(Dictionary<string, Reading> readings, IReadOnlyDictionary<string, Reading> others)
    {
        int room = KeepsOthers ? NameReader.LongestOther : 0;
        var spare = others.Where(other => other.Value.Failure is null && !readings.ContainsKey(other.Key))
            .OrderBy(other => other.Value.Values.Length)
            .TakeWhile(other => (room -= other.Value.Values.Length) >= 0);
        return new(new(readings.Concat(spare).Select(each => new NamedOutput(each.Key, each.Value.Values.Length, each.Value.IsList))));
    }
}
