using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>A request's program, set up to give the outputs that some formulas need.</summary>
internal sealed class ProgramFunction : IAsyncDisposable
{
    private readonly Request request;
    private readonly ProgramSpec spec;
    private readonly Formula[] formulas;
    private readonly Resampling resampling;
    private SameInputs? sameInputs;

    /// <summary>Checks the set-up, and runs nothing yet.</summary>
    public ProgramFunction(
        Request request, ProgramSpec spec, Formula[] formulas, Interruption interruption, Action<string> warn, Action<string> tell)
    {
        (this.request, this.spec, this.formulas) = (request, spec, formulas);
        resampling = new(request.Scope.Columns);
        request.Command!.RequireVariablesToReach(formulas.SelectMany(formula => formula.UsedVariables));
        Reader = new(ReadRules(), spec.DecimalComma, resampling, warn) { Constants = request.Scope.UsedConstants };
        Objective = new(spec, request.Command, Reader, request.Start, request.Workers, tell, interruption.ForPrograms);
        Folders = spec.Keep is Keep.Best or Keep.All ? new(spec.Keep.Value) : null;
    }

    public OutputReader Reader { get; }

    public ProgramObjective Objective { get; }

    public BestFolders? Folders { get; }

    /// <summary>How the layout was learnt, if it had to be.</summary>
    public Opening? Opening { get; private set; }

    /// <summary>The evaluation that settled the layout, if this run had to make one.</summary>
    public (Outcome Outcome, TimeSpan Duration)? First => Opening?.Start is { } start
        ? (new([.. start.Values]) { Folder = Folders?.Find(request.Start) }, start.Duration)
        : null;

    /// <summary>Whether there is more to it than the one value that has no name.</summary>
    private bool HasNamedOutputs => Reader.Rules is not [{ Name: OutputRule.Unnamed }];

    /// <summary>Has the library learn the layout, from the journal or by evaluating the start.</summary>
    /// <param name="outline">The plan, as far as it is known.</param>
    /// <param name="evaluate">Whether to evaluate the start even if the layout is known without.</param>
    public async Task OpenAsync(RunPlan outline, bool evaluate)
    {
        var recorded = outline.Options.Journal?.Recorded;
        if (recorded is not null)
        {
            Reader.Layout = recorded.Layout is { } layout ? new(layout) : RawLayout.Unnamed;
            RequireToBeIn(recorded);
        }

        Array.ForEach(formulas, formula => resampling.TakeFrom(formula, recorded is null ? null : Reader.Layout));
        sameInputs = Inputs() is var inputs && inputs.Length < request.Start.Length ? new(inputs) : null;
        if (HasNamedOutputs || evaluate)
        {
            Reader.KeepsOthers = outline.Options.Journal is not null;
            Opening = await Opening.RunAsync(outline, async point => (await EvaluateAsync(point), Reader.Layout!.Outputs));
        }
    }

    /// <summary>The raw outputs at a point.</summary>
    public async Task<double[]> EvaluateAsync(double[] point)
    {
        var outcome = sameInputs?.Find(point) is { } raw ? new(raw) : await Objective.EvaluateAsync(point);
        sameInputs?.Add(point, outcome.Raw);
        if (outcome.Folder is { } folder)
        {
            Folders?.Add(point, folder);
        }

        return outcome.Raw;
    }

    /// <summary>The formula in terms of what the layout holds.</summary>
    public Formula OnLayout(Formula formula) => resampling.TakeFrom(formula, Reader.Layout);

    /// <summary>Describes the outputs to the library; or gives null if there is only the one value.</summary>
    public RawOutputs? NamedOutputs(OutputMap map) =>
        HasNamedOutputs ? new(Reader.Layout!.Count, map) { Layout = Reader.Layout.Outputs } : null;

    public ValueTask DisposeAsync() => Objective.DisposeAsync();

    /// <summary>The variables on which the raw outputs depend. Under --keep, every point needs a run and a folder of its own.</summary>
    private int[] Inputs() => spec is { Stream: false, Keep: null or Keep.Failed }
        ? [.. request.Command!.Placeholders.SelectMany(placeholder => placeholder.Variables).Union(resampling.UsedVariables)]
        : [.. Enumerable.Range(0, request.Names.Length)];

    private OutputRule[] ReadRules()
    {
        var used = formulas.SelectMany(formula => formula.UsedNames).Where(name => !request.Scope.IsColumn(name));
        var declared = spec.Declared.ToDictionary(rule => rule.Name);
        OutputRule[] rules =
        [
            .. used.Union(declared.Keys).Select(name => declared.GetValueOrDefault(name)
                ?? new(name) { File = spec.ResultFile, Pattern = name == OutputRule.Unnamed ? spec.Pattern : null }),
        ];
        if (spec.Pattern is not null && !rules.Any(rule => rule.Name == OutputRule.Unnamed))
        {
            throw request.Settings[Catalogue.Pattern]!.Error("is for a program with no formula. For an output, write --read NAME=REGEX.");
        }

        return rules.Length > 0 ? rules : throw new InputException(
            $"{Wording.Quote(request.FormulaText!.Text)} names no output of the program, which would run for nothing. "
            + "Name one, or leave out the formula or the program. An output called e or pi needs --read, or a line under [outputs].");
    }

    private void RequireToBeIn(JournalContents recorded)
    {
        var places = Reader.Layout!.Places;
        InputException Lacks(string what) => new(
            $"The journal does not hold {what}. It holds {Wording.List(places.Keys)}. "
            + "It was left as it is; choose another file.");

        if (Reader.Rules.FirstOrDefault(rule => !places.ContainsKey(rule.Name)) is { } missing)
        {
            throw Lacks(
                missing.Name == OutputRule.Unnamed ? "the value of the last line, so it needs a formula" : $"the output {missing.Name}");
        }

        foreach (string name in formulas.SelectMany(formula => OnLayout(formula).UsedNames).Where(places.ContainsKey))
        {
            if (places[name].IsList
                && recorded.Evaluations.Any(each => each.Failure is null && double.IsNaN(each.Values[places[name].Offset])))
            {
                throw Lacks($"{name} for every evaluation, since its length changed");
            }
        }
    }
}
