using Gradless.Cli.Fits;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Problems;
using Gradless.Cli.Programs;
using Gradless.Cli.Reporting;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>What <c>gradless check</c> shows: as much of one evaluation as there was.</summary>
/// <param name="run">The run.</param>
/// <param name="sides">The formula, or the sides of an equation.</param>
internal sealed class CheckOutput(Run run, Formula[] sides)
{
    /// <summary>Of a longer input, only the lines with placeholders are shown.</summary>
    private const int LongestShownWhole = 40, MostLinesShown = 200;

    /// <summary>Every case runs, but the command and the readings are shown only for so many.</summary>
    private const int MostCasesShown = 20;

    /// <summary>A longer run of lines that are left out for one reason is shown as a range.</summary>
    private const int LongestRunListed = 10;

    private NamedValues[] outputs = [], values = [];
    private ConstraintState[] limits = [];

    /// <summary>Why the start is of no use, if it is not.</summary>
    public string? Failure { get; set; }

    private double[] Start => run.Request.Start;

    private FitData? Data => run.Request.Scope.Columns as FitData;

    private string? Folder => run.Program?.First?.Outcome.Folder;

    /// <summary>Works out the formulas, once the program has given its outputs.</summary>
    public void Evaluate()
    {
        try
        {
            double[] raw = run.Program?.First?.Outcome.Raw ?? [];
            outputs = run.OutputsAt(Start, raw);
            values = [.. sides.Select(side => (side.Text, Bound: run.Bind(side))).Select(each =>
                new NamedValues(each.Text, each.Bound.ToArray(Start, raw), each.Bound.IsList))];
            if (sides is [var left, var right, ..])
            {
                run.Bind(left.Apply(Operation.Subtract, right));
            }

            limits = run.ProblemOf(new(Aggregate.Single, []), maximize: false).StatesAt(Start, raw);
            Failure = values.FirstOrDefault(each => !Array.TrueForAll(each.Values, double.IsFinite))?.Name is { } text
                ? $"{Wording.Quote(text)} is NaN or infinite at the start."
                : null;
        }
        catch (InputException error) when (run.Program is not null)
        {
            Failure = error.Message;
        }
    }

    public void WriteText(TextWriter output)
    {
        TextTable.WriteSection(
            output, ["Variable", "Value"],
                run.Request.Variables.Select(each => new[] { each.Name, Wording.Printable(each.Show(each.Start)) }));
        if (Data is { } data)
        {
            TextTable.Write(output, [.. data.Facts()]);
            output.WriteLine();
            foreach (var use in data.Uses)
            {
                TextTable.WriteSection(output, [$"Left out of {Wording.Printable(use.Table.ShownAs)}", "Why", "Cells"], Rows(use.LeftOut));
            }
        }

        if (run.Request.Program is { } spec && FilledCommand() is not null)
        {
            WriteInputs(output, spec);
            WriteCommands(output);
            if (run.Program?.First is var (_, duration))
            {
                string took = Durations.Format(duration);
                output.WriteLine(run.Request.Programs.Length == 1
                    ? $"It ran for {took} in {Folder ?? spec.Home}{(Folder is null ? "" : ", which is kept")}"
                    : $"The {run.Request.Programs.Length} cases ran for {took} in "
                        + (Folder is null ? spec.Home : $"folders that are kept, such as {Folder}"));
            }

            output.WriteLine();
        }

        var defined = outputs.Where(each => run.Request.Scope.Definitions.ContainsKey(each.Name))
            .Select(each =>
                new[] { each.Name, $"{each}", Wording.Printable(run.Request.Scope.Definitions[each.Name].ReplaceLineEndings(" ")) });
        TextTable.WriteSection(output, ["Output", "Value", "From"], Readings().Select(Row).Concat(defined));
        TextTable.WriteSection(output, ["Formula", "Value"], values.Where(each => each.Name != OutputRule.Unnamed).Select(
            each => new[] { Wording.Printable(Wording.Shorten(each.Name.ReplaceLineEndings(" "), 80)), $"{each}" }));
        TextTable.WriteSection(output, ["Limit", "Value", "State", run.Request.Cases is null ? "" : "Case"], limits.Select(each => new[]
        {
            Wording.Printable(each.Text),
            Numbers.Exact(each.Value),
            each.Satisfied ? "met" : "violated",
            Wording.Printable(each.Case ?? ""),
        }));
    }

    public void WriteJson(TextWriter output) => JsonResult.Write(output, json =>
    {
        json.WriteString("failure", Failure);
        json.WritePoint("point", run.Request.Variables, Start);
        json.WriteTexts("command", FilledCommand() ?? []);
        json.WriteString("folder", Folder);
        json.WriteNumber("runs", run.Program?.Runs ?? 0);
        (values is [var only] ? only with { Name = "value" } : new("value", [double.NaN], IsList: false)).Write(json);
        json.WriteOutputs(outputs);
        json.WriteConstraints(limits);
        DataUse.WriteJson(json, Data?.Uses ?? [], withLeftOut: true);
        json.WriteTexts("warnings", run.Warnings);
    });

    private static IEnumerable<string[]> Rows(IEnumerable<Omission> lines)
    {
        static string Cells(Omission line) => Wording.Printable(Wording.Shorten(line.Text.ReplaceLineEndings(" "), 70));

        // Within a run, the line's number less its index stays the same.
        return lines.Index().GroupBy(each => (each.Item.Reason, each.Item.Line - each.Index), each => each.Item).SelectMany(
            IEnumerable<string[]> (same) => same.Count() > LongestRunListed
                ? [[$"lines {same.First().Line} to {same.Last().Line}", same.Key.Reason, Cells(same.First()) + " ..."]]
                : same.Select(line => new[] { $"line {line.Line}", line.Reason, Cells(line) }));
    }

    private static string InCase(ProgramSpec spec) => spec.Case is { } row ? $" in case {Wording.Printable(row.Name)}" : "";

    private static string[] Row((OutputRule Rule, Reading Reading) each)
    {
        var (rule, reading) = each;
        string source = rule.File ?? "standard output";
        string place = reading.Line == 0 ? $"{source}{(rule.Column is null ? "" : $", column {rule.Column}")}"
            : $"{source}, {(reading.IsList ? "from " : "")}line {reading.Line}"
                + (reading.Text is { } text ? $": {Wording.Printable(Wording.Shorten(text.Trim().Replace('\t', ' '), 100))}" : "");
        return reading.Failure is { } failure
            ? [rule.Name, "none", failure.Cause]
            : [rule.Name, $"{new NamedValues(rule.Name, reading.Values.ToArray(), reading.IsList)}", place];
    }

    private IEnumerable<(OutputRule Rule, Reading Reading)> Readings() =>
        from each in (run.Program?.Outputs.Readers ?? []).Take(MostCasesShown).Index()
        where each.Item.LastReadings is not null
        from rule in each.Item.Rules
        let name = Wording.Printable(run.Request.Cases?.Member(rule.Name, each.Index) ?? rule.Name)
        select (rule with { Name = name }, each.Item.LastReadings![rule.Name]);

    private string[]? FilledCommand() =>
        run.Request.Command is { } command && command.WhyUnfilled(Start) is null ? command.Fill(Start, Folder ?? ".") : null;

    private void WriteCommands(TextWriter output)
    {
        string[] folders = run.Program?.Folders?.Find(Start) ?? [];
        foreach (var (i, (spec, command)) in run.Request.Programs.Take(MostCasesShown).Index())
        {
            var steps = command.WhyUnfilled(Start) is null ? command.FillSteps(Start, folders.ElementAtOrDefault(i) ?? ".") : [];
            string line = string.Join(" && ", steps.Select(Wording.CommandLine));
            output.WriteLine(Wording.Printable($"Command{InCase(spec)}: {line}"));
        }
    }

    private void WriteInputs(TextWriter output, ProgramSpec spec)
    {
        foreach (var input in spec.Templates.Append(spec.Stdin).OfType<Template>().Distinct())
        {
            string[] before = input.Placeholders.Text.ReplaceLineEndings("\n").Split('\n');
            string[] after = input.Placeholders.FillText(Start).ReplaceLineEndings("\n").TrimEnd('\n').Split('\n');
            bool isWhole = after.Length <= LongestShownWhole;
            output.WriteLine(
                $"{input.File.Name}{InCase(spec)}"
                + $"{(input == spec.Stdin ? ", as standard input" : "")}{(isWhole ? "" : ", where it is filled in")}:");
            foreach (var (i, line) in after.Index().Where(each => isWhole || each.Item != before[each.Index]).Take(MostLinesShown))
            {
                output.WriteLine($"{i + 1,6}  {Wording.Printable(Wording.Shorten(line.TrimStart('\uFEFF'), 200))}".TrimEnd());
            }

            output.WriteLine();
        }

        if (spec.Stream)
        {
            output.WriteLine($"Standard input: {string.Join(' ', Start.Select(Numbers.Exact))}");
        }
    }
}
