namespace Gradless;

/// <summary>
/// Translates between a model's parameters and those of its fit to several groups, in which some have a copy for each group.
/// </summary>
internal sealed class ParameterCopies
{
    private readonly IReadOnlyList<string> names;
    private readonly int[][] rows;

    /// <summary>For each parameter of the fit, the model's parameter and the group.</summary>
    private readonly (int Parameter, int Group)[] copies;

    /// <summary>The place in the fit of each of the model's parameters, or of its first copy.</summary>
    private readonly int[] firsts;

    /// <summary>Checks the groups and the names.</summary>
    public ParameterCopies(IReadOnlyList<string> groups, IReadOnlyList<string> perGroup, FitOptions options)
    {
        ArgumentNullException.ThrowIfNull(groups);
        ArgumentNullException.ThrowIfNull(perGroup);
        ArgumentNullException.ThrowIfNull(options);
        Require.NoNulls(groups, nameof(groups));
        Require.That(groups.Count > 0, nameof(groups), "empty", "there must be at least one datum");
        Require.That(options.Names is [_, ..], nameof(options.Names), "missing", "a fit of groups needs its parameters' names");
        Require.That(options is { Limits: null or [], FurtherOutputs: 0 }, nameof(options), "with further outputs", "groups have none");
        names = options.Names!;
        Require.That(names.Distinct().Count() == names.Count, nameof(options.Names), string.Join(", ", names), "a name is given twice");
        foreach (string name in perGroup)
        {
            Require.That(names.Contains(name), nameof(perGroup), $"a list with {name}", $"the parameters are {string.Join(", ", names)}");
        }

        IGrouping<string, int>[] found = [.. Enumerable.Range(0, groups.Count).GroupBy(row => groups[row])];
        (Groups, rows) = (Array.ConvertAll(found, group => group.Key), Array.ConvertAll(found, group => group.ToArray()));
        copies =
        [
            .. from parameter in Enumerable.Range(0, names.Count)
               from owner in perGroup.Contains(names[parameter]) ? Enumerable.Range(0, Groups.Length) : [Grouping.Shared]
               select (parameter, owner),
        ];
        firsts = [.. Enumerable.Range(0, copies.Length).Where(k => copies[k].Group <= 0)];
        Grouping = new(new int[groups.Count], Array.ConvertAll(copies, copy => copy.Group));
        for (int group = 0; group < rows.Length; group++)
        {
            Array.ForEach(rows[group], row => Grouping.OfRow[row] = group);
        }
    }

    /// <summary>The groups' names.</summary>
    public string[] Groups { get; }

    public Grouping Grouping { get; }

    public int[] RowsOf(int group) => rows[group];

    /// <summary>What the model sees of a point.</summary>
    public double[] ParametersOf(int group, ReadOnlySpan<double> point)
    {
        double[] own = new double[firsts.Length];
        for (int k = 0; k < own.Length; k++)
        {
            own[k] = point[firsts[k] + (copies[firsts[k]].Group == Grouping.Shared ? 0 : group)];
        }

        return own;
    }

    /// <summary>One value for each parameter of the fit, from one for each of the model's.</summary>
    public IReadOnlyList<double>? Spread(IReadOnlyList<double>? values, string name)
    {
        string rule = $"it must equal the number of names, {names.Count}, or that of the fit's parameters, {copies.Length}";
        Require.That(values is null || values.Count == names.Count || values.Count == copies.Length, $"{name}.Count", values?.Count, rule);
        return values?.Count == names.Count ? Array.ConvertAll(copies, copy => values[copy.Parameter]) : values;
    }

    /// <summary>The options of the whole fit.</summary>
    public FitOptions Spread(FitOptions options)
    {
        Require.NoNulls(options.Priors ?? [], nameof(options.Priors));
        return options with
        {
            Names = Array.ConvertAll(copies, copy => names[copy.Parameter] + (copy.Group < 0 ? "" : $"[{Groups[copy.Group]}]")),
            Lower = Spread(options.Lower, nameof(options.Lower)),
            Upper = Spread(options.Upper, nameof(options.Upper)),
            TypicalSizes = Spread(options.TypicalSizes, nameof(options.TypicalSizes)),
            Priors = options.Priors?.SelectMany(Copies).ToArray(),
            Grouping = Grouping,
        };

        IEnumerable<Prior> Copies(Prior prior) => names.Contains(prior.Name)
            ? from k in Enumerable.Range(0, copies.Length)
              where names[copies[k].Parameter] == prior.Name
              select new Prior(k, prior.Value, prior.Sigma)
            : [prior];
    }
}
