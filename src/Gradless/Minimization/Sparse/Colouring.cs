namespace Gradless;

/// <summary>
/// Sets of variables that one evaluation can move together, since they change different rows (Curtis, Powell and Reid, 1974).
/// </summary>
/// <param name="Colours">The sets.</param>
/// <param name="Regions">For each variable, the rows whose change is put down to it. They do not overlap within a colour.</param>
/// <param name="IsExact">
/// Whether no variable changes a row outside its region. If not, its slopes there are those of an earlier frame.
/// </param>
internal sealed record Colouring(int[][] Colours, int[][] Regions, bool IsExact)
{
    /// <summary>A column's core is the rows on which it is above this share of its largest slope: ±2 half-widths of a Lorentzian.</summary>
    private const double CoreShare = 0.2;

    /// <summary>A column is concentrated if its core has at most this share of the rows. Any other gets a colour of its own.</summary>
    private const double MostCore = 0.125;

    /// <summary>Whether a column is large on a few rows only.</summary>
    public static bool IsConcentrated(double[] column) => CoreOf(column) is not null;

    /// <summary>
    /// Colours a Jacobian without groups by where its columns are large. A region is the cores of all the columns that meet the
    /// column's own, so it still holds a peak that has moved, and the row on which the peak's slope passes zero.
    /// </summary>
    public static Colouring Discover(SparseJacobian jacobian, Action? checkpoint = null)
    {
        ulong[]?[] cores = Array.ConvertAll(jacobian.Columns, CoreOf);
        List<(List<int> Variables, ulong[]? Rows)> colours = [];
        int[][] regions = new int[cores.Length][];
        for (int j = 0; j < cores.Length; j++)
        {
            checkpoint?.Invoke();
            if (cores[j] is not { } core)
            {
                colours.Add(([j], null));
                regions[j] = jacobian.RowsOf(j);
                continue;
            }

            ulong[] region = new ulong[core.Length];
            foreach (ulong[]? other in cores.Where(other => other is not null && Meet(core, other)))
            {
                Join(region, other!);
            }

            regions[j] = Array.FindAll(jacobian.RowsOf(j), i => ((region[i >> 6] >> i) & 1) != 0);
            if (colours.Find(colour => colour.Rows is { } taken && !Meet(taken, region)) is ({ } variables, { } rows))
            {
                variables.Add(j);
                Join(rows, region);
            }
            else
            {
                colours.Add(([j], region));
            }
        }

        return new([.. colours.Select(colour => colour.Variables.ToArray())], regions, IsExact: false);
    }

    /// <summary>The core as a set of bits; null if the column is zero or not concentrated.</summary>
    private static ulong[]? CoreOf(double[] column)
    {
        double least = CoreShare * Vectors.MaxAbs(column);
        ulong[] core = new ulong[(column.Length + 63) >> 6];
        int count = 0;
        for (int i = 0; i < column.Length; i++)
        {
            if (Math.Abs(column[i]) >= least)
            {
                core[i >> 6] |= 1UL << i;
                count++;
            }
        }

        return count <= MostCore * column.Length ? core : null;
    }

    private static bool Meet(ulong[] a, ulong[] b)
    {
        int word = 0;
        while (word < a.Length && (a[word] & b[word]) == 0)
        {
            word++;
        }

        return word < a.Length;
    }

    private static void Join(ulong[] target, ulong[] source)
    {
        for (int word = 0; word < target.Length; word++)
        {
            target[word] |= source[word];
        }
    }
}
