using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>
/// What some formulas need of a program: which outputs each case must give, and where they stand in an evaluation.
/// With cases, that holds <c>stress[calm]</c>, then <c>stress[storm]</c>, and <c>stress</c> is the stretch of both.
/// </summary>
internal sealed class ProgramOutputs
{
    private readonly Request request;
    private readonly CaseTable? cases;
    private readonly Formula[] formulas;
    private readonly Resampling[] resamplings;

    /// <summary>A call of interp that uses a case's columns has another name in each case, and goes by the first.</summary>
    private readonly Dictionary<(int Case, string Name), string> ownNames = [], sharedNames = [];

    private (int Case, Operand Place)[] sources = [];

    public ProgramOutputs(Request request, Formula[] formulas, Action<string> warn)
    {
        (this.request, cases, this.formulas) = (request, request.Cases, formulas);
        string[] used = [.. formulas.SelectMany(formula => formula.UsedNames).Distinct().Where(IsOutput)];
        Array.ForEach(used, RequireKnownCase);
        Array.ForEach(cases is null ? [] : formulas, formula => formula.WithInterpolationsNamed(NoteColumns));
        var namesOf = used.ToLookup(name => cases?.Split(name)?.Case, Whole);
        resamplings = Array.ConvertAll(request.Programs, _ => new Resampling(request.Scope.Columns));
        Readers = [.. request.Programs.Select((each, c) =>
        {
            // A case of which nothing is asked must still work.
            var rules = RulesFor(each.Spec, namesOf[null].Union(namesOf[c]).ToArray() is [_, ..] own ? own : [.. used.Select(Whole)]);
            return new OutputReader(rules, each.Spec.DecimalComma, resamplings[c], warn)
            {
                Constants = request.Scope.UsedConstants,
                Cells = (cases?.Names.Intersect(cases.Named) ?? []).ToDictionary(name => name, name => each.Spec.Case!.NumberOf(name)),
            };
        })];
    }

    /// <summary>The reader of each case, or the only one.</summary>
    public OutputReader[] Readers { get; }

    /// <summary>Where the outputs stand in an evaluation; null until every case has shown its own.</summary>
    public RawLayout? Layout => cases is null ? Readers[0].Layout
        : field ??= Array.TrueForAll(Readers, reader => reader.Layout is not null) ? JoinLayouts(cases) : null;

    /// <summary>Whether there is more to an evaluation than one value that has no name.</summary>
    public bool AreNamed => cases is not null || Readers[0].Rules is not [{ Name: OutputRule.Unnamed }];

    /// <summary>The outputs that are asked for, as formulas name them: a case's own only if another case lacks it.</summary>
    public IEnumerable<string> Names => Readers
        .SelectMany((reader, c) =>
            reader.Rules.Select(rule => Layout!.Places.ContainsKey(rule.Name) ? rule.Name : cases!.Member(rule.Name, c)))
        .Distinct().Where(name => name != OutputRule.Unnamed);

    /// <summary>The variables that the reading of a case's outputs uses.</summary>
    public IEnumerable<int> VariablesOf(int index) => resamplings[index].UsedVariables;

    /// <summary>Takes each case's layout from its records in a journal, if it has any, and makes ready to read.</summary>
    /// <param name="recordsOf">Gives a case's layout, null if its one value has no name, with its records; or null.</param>
    public void Prepare(Func<int, (OutputLayout? Layout, IEnumerable<RecordedEvaluation> Records)?> recordsOf)
    {
        var recorded = Readers.Select((_, c) => recordsOf(c)).ToArray();
        foreach (var (reader, found) in Readers.Zip(recorded).Where(each => each.Second is not null))
        {
            reader.Layout = found!.Value.Layout is { } layout ? new(layout) : RawLayout.Unnamed;
        }

        var namesOf = formulas.SelectMany(formula => OnLayout(formula).UsedNames).Distinct()
            .ToLookup(name => cases?.Split(name)?.Case, Whole);
        foreach (var (c, found) in recorded.Index().Where(each => each.Item is not null))
        {
            RequireToBeIn(found!.Value.Records, c, namesOf[null].Concat(namesOf[c]));
        }
    }

    /// <summary>Has some formulas' calls of interp recorded too, wherever the layout is still open or already holds them.</summary>
    public void Offer(IEnumerable<Formula> optional)
    {
        foreach (var formula in optional)
        {
            _ = cases is null
                ? resamplings[0].TakeFrom(formula, Readers[0].Layout, isNeeded: false)
                : formula.WithInterpolationsNamed(call => Resample(call, cases, isNeeded: false));
        }
    }

    /// <summary>The formula in terms of what the layout holds.</summary>
    public Formula OnLayout(Formula formula)
    {
        if (cases is null)
        {
            return resamplings[0].TakeFrom(formula, Readers[0].Layout);
        }

        var rest = formula.WithInterpolationsNamed(call => Resample(call, cases));
        foreach (string name in rest.UsedNames.Where(IsOutput))
        {
            // An output that is used as it is must keep its length.
            Array.ForEach(CasesOf(cases.Split(name)?.Case), c => resamplings[c].TakeFrom(Formula.Named(Whole(name)), Readers[c].Layout));
        }

        return rest;
    }

    /// <summary>Makes one evaluation's numbers from those of its cases.</summary>
    public double[] Join(double[][] raws)
    {
        double[] joined = new double[Layout!.Count];
        var rest = joined.AsSpan();
        foreach (var (c, place) in sources)
        {
            place.In(raws[c]).CopyTo(rest);
            rest = rest[place.Length..];
        }

        return joined;
    }

    private bool IsOutput(string name) => !request.Columns.Has(name);

    private string Whole(string name) => cases?.Split(name)?.Whole ?? name;

    private int[] CasesOf(int? only) => only is { } c ? [c] : [.. Enumerable.Range(0, Readers.Length)];

    /// <summary>A call of interp is worked out as a run is read, so a column that it uses is among the case's conditions.</summary>
    private string? NoteColumns(Formula call)
    {
        foreach (string column in IsOfOutputs(call) ? call.UsedNames.Where(IsOfCases) : [])
        {
            Array.ForEach(cases!.Rows, row => row.Supply(column));
        }

        return null;
    }

    private bool IsOfCases(string name) => !request.Scope.IsColumn(name) && cases!.Has(name);

    /// <summary>Whether a call of interp is along a list that one run gives, and not along a table or across the cases.</summary>
    private bool IsOfOutputs(Formula call) => call.Operands() is [_, var xs, var ys]
        && xs.UsedNames.Concat(ys.UsedNames).Any(IsOutput) && !(xs.UsedNames.Any() && xs.UsedNames.All(IsOfCases));

    /// <summary>Has a call of interp worked out in each case that it is about, and gives its name; or null if it spans cases.</summary>
    private string? Resample(Formula call, CaseTable table, bool isNeeded = true)
    {
        if (!IsOfOutputs(call)
            || call.UsedNames.Where(IsOutput).Select(name => table.Split(name)?.Case).Distinct().ToArray() is not [var only])
        {
            return null;
        }

        string? shared = null;
        foreach (int c in CasesOf(only))
        {
            var own = table.InCase(call, c, request.Scope, name => ownNames.GetValueOrDefault((c, Whole(name)), Whole(name)));
            if (resamplings[c].TakeFrom(own, Readers[c].Layout, isNeeded) is not { Code.Length: 1, Root.Name: { } named })
            {
                // One case's curve can still be read from its recorded lists, but those of all cases make no one curve.
                return only is not null || !isNeeded || Readers.Length == 1 ? null : throw new InputException(
                    $"The journal does not hold {Wording.Quote(call.Text)} in case {table.Rows[c].Name}. "
                    + "It was left as it is; choose another file.");
            }

            shared ??= named;
            (ownNames[(c, shared)], sharedNames[(c, named)]) = (named, shared);
        }

        return only is { } index ? table.Member(shared!, index) : shared;
    }

    private RawLayout JoinLayouts(CaseTable table)
    {
        var members = Readers
            .SelectMany((reader, c) => reader.Layout!.Places.Select(each =>
                (Whole: sharedNames.GetValueOrDefault((c, each.Key), each.Key), Case: c, Place: each.Value)))
            .GroupBy(member => member.Whole).SelectMany(same => same).ToArray();
        sources = Array.ConvertAll(members, member => (member.Case, member.Place));
        var outputs = members.Select(each => new NamedOutput(table.Member(each.Whole, each.Case), each.Place.Length, each.Place.IsList));
        return new(new(outputs), table.Rows.Length);
    }

    /// <summary>A program may print a name such as <c>u[2]</c> itself. Any other index is a misspelt case.</summary>
    private void RequireKnownCase(string name)
    {
        if (cases is not null && cases.Split(name) is null && CompoundName.AsMember(name) is var (_, key) && !key.All(char.IsAsciiDigit))
        {
            throw cases.UnknownCase(name, key);
        }
    }

    private OutputRule[] RulesFor(ProgramSpec spec, string[] used)
    {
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

    private void RequireToBeIn(IEnumerable<RecordedEvaluation> records, int c, IEnumerable<string> used)
    {
        var places = Readers[c].Layout!.Places;
        InputException Lacks(string what) => new(
            $"The journal does not hold {what}{(cases is null ? "" : $" in case {cases.Rows[c].Name}")}. "
            + $"It holds {Wording.List(places.Keys)}. It was left as it is; choose another file.");

        if (Readers[c].Rules.FirstOrDefault(rule => !places.ContainsKey(rule.Name)) is { } missing)
        {
            throw Lacks(
                missing.Name == OutputRule.Unnamed ? "the value of the last line, so it needs a formula" : $"the output {missing.Name}");
        }

        foreach (string name in used.Where(places.ContainsKey))
        {
            if (places[name].IsList && records.Any(each => each.Failure is null && double.IsNaN(each.Values[places[name].Offset])))
            {
                throw Lacks($"{name} for every evaluation, since its length changed");
            }
        }
    }
}
