using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>
/// The variables of --each, which have a copy for every group. In a formula, <c>a[s1]</c> is one copy and <c>a</c> is the list of all.
/// </summary>
internal sealed class Copies
{
    /// <summary>Beyond this many copies, a table of every pair of variables would dwarf the rest of a result.</summary>
    private const int MostPaired = 200;

    private readonly int groups;
    private readonly Dictionary<string, int> firstCopies = [];
    private readonly List<Variable> variables = [];
    private readonly List<int?> owners = [];

    /// <param name="given">The user's variables. One named as a copy, such as a[s1], gives that copy its own start or bounds.</param>
    /// <param name="each">The value of --each.</param>
    /// <param name="keys">The groups' names, if there are groups.</param>
    public Copies(Variable[] given, Given? each, string[]? keys)
    {
        string[] names = [.. each?.Words.SelectMany(word => word.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries)) ?? []];
        if (names.Length > 0 && keys is null)
        {
            throw each!.Error("needs groups. Name the column that tells them apart with --group, or give a --data for each.");
        }

        keys ??= [];
        groups = keys.Length;
        var byName = given.ToDictionary(variable => variable.Name);
        var special = given.Where(variable => names.Contains(CompoundName.AsMember(variable.Name)?.Whole)).ToLookup(WholeOf);
        if (Array.Find(names, name => !byName.ContainsKey(name) && !special.Contains(name)) is { } unknown)
        {
            throw each!.Error($"names {Wording.Quote(unknown)}, which is not one of the variables.{Wording.Suggest(unknown, byName.Keys)}");
        }

        string WholeOrOwn(Variable variable) => special.Contains(WholeOf(variable)) ? WholeOf(variable) : variable.Name;
        foreach (string name in given.Select(WholeOrOwn).Distinct())
        {
            if (!names.Contains(name))
            {
                variables.Add(byName[name]);
                owners.Add(null);
                continue;
            }

            string[] members = Array.ConvertAll(keys, key => CompoundName.Member(name, key));
            if (special[name].Select(variable => variable.Name).Except(members).FirstOrDefault() is { } stray)
            {
                throw new InputException($"{stray} is of no group. The groups are {Wording.List(keys)}.");
            }

            firstCopies[name] = variables.Count;
            variables.AddRange(members.Select(member => Copy(member, byName.GetValueOrDefault(name), byName.GetValueOrDefault(member))));
            owners.AddRange(Enumerable.Range(0, groups).Cast<int?>());
        }
    }

    /// <summary>All the variables, with the copies in the place of each original.</summary>
    public Variable[] Variables => [.. variables];

    /// <summary>The names of the variables that were copied.</summary>
    public IReadOnlyCollection<string> Originals => firstCopies.Keys;

    private int[] Shared => field ??= [.. Enumerable.Range(0, owners.Count).Where(i => owners[i] is null)];

    /// <summary>The group whose copy a variable is, or null if all share it.</summary>
    public int? OwnerOf(int variable) => owners[variable];

    /// <summary>Whether there are so many copies that those of different groups are not listed in pairs.</summary>
    public bool AreMany => groups * firstCopies.Count > MostPaired;

    /// <summary>A group's own copies and the shared variables, in the order in which the user gave them.</summary>
    public IEnumerable<int> VariablesOf(int group) => Shared.Concat(firstCopies.Values.Select(first => first + group)).Order();

    /// <summary>The variables whose covariance with one is listed.</summary>
    public IEnumerable<int> PartnersOf(int variable) => AreMany && owners[variable] is { } group
        ? VariablesOf(group)
        : Enumerable.Range(0, variables.Count);

    /// <summary>The indices of an original's copies; or none.</summary>
    public IEnumerable<int> IndicesOf(string name) => firstCopies.TryGetValue(name, out int first) ? Enumerable.Range(first, groups) : [];

    /// <summary>The list of a variable's copies, or null if it has none.</summary>
    public Formula? ListOf(string name) =>
        firstCopies.ContainsKey(name) ? Formula.Join(IndicesOf(name).Select(index => Formula.OfVariable(index, name)), name) : null;

    /// <summary>Gives the formula for each group, with that group's copy in place of each list of copies.</summary>
    /// <param name="formula">The formula.</param>
    /// <param name="keepsWholeLists">Whether a list stays whole where it is reduced, as in mean(a).</param>
    public static Func<int, Formula> PerGroup(Formula formula, bool keepsWholeLists = false)
    {
        List<(Instruction Step, bool IsFirstCopy)> steps = [];
        foreach (var (step, role) in formula.WithRoles())
        {
            if (step.Operation == Operation.Join && (role == Role.Element || !keepsWholeLists))
            {
                steps.RemoveAt(steps.Count - 1);
                steps[^1] = (steps[^1].Step, true);
            }
            else
            {
                steps.Add((step, false));
            }
        }

        return group => new(
            steps.ConvertAll(each => each.IsFirstCopy ? each.Step with { Variable = each.Step.Variable + group } : each.Step).ToArray(),
            formula.Text);
    }

    private static string WholeOf(Variable variable) => CompoundName.AsMember(variable.Name)?.Whole ?? variable.Name;

    private static Variable Copy(string name, Variable? original, Variable? own)
    {
        var copy = (original ?? own ?? throw new InputException($"{name} has no start.")) with { Name = name };
        copy = own is null ? copy : copy.StartingAt(own.Start) with
        {
            Lower = double.IsFinite(own.Lower) ? own.Lower : copy.Lower,
            Upper = double.IsFinite(own.Upper) ? own.Upper : copy.Upper,
            TypicalSize = own.TypicalSize ?? copy.TypicalSize,
        };
        if (own is not null && (own.Values ?? copy.Values) is not null)
        {
            copy = own.Values is not null ? own
                : copy.ChoiceNames is null ? copy.OnItsValues()
                : throw new InputException($"{name} needs values of its own, if its start is to be another name.");
        }

        return copy.Fault() is { } fault ? throw new InputException(fault) : copy;
    }
}
