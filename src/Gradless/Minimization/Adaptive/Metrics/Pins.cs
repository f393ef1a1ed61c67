namespace Gradless;

/// <summary>
/// Gives each variable that is on or near a bound a column of its own, the only one that moves it. Then every column has room
/// on one side, and the slope along that one column says whether to leave the bound, the free variables following as they should.
/// </summary>
internal sealed class Pins(Site site, Columns columns)
{
    private const int None = -1;

    private readonly int n = site.Dimension;
    private readonly int[] variableOfColumn = [.. Enumerable.Repeat(None, site.Dimension)];
    private readonly List<int> shared = [];

    public bool IsPinned(int column) => variableOfColumn[column] != None;

    /// <summary>Whether an offset of this sign along a column would push its variable through the bound that it is on.</summary>
    public bool IsBlocked(int column, double sign) =>
        IsPinned(column) && site.Room(variableOfColumn[column], sign * columns[variableOfColumn[column], column]) <= 0;

    /// <summary>Pins the variables that a frame of this radius could push through a bound. Returns whether columns had to change.</summary>
    public bool Renew(double radius)
    {
        if (!site.HasBounds)
        {
            return false;
        }

        Array.Fill(variableOfColumn, None);
        shared.Clear();
        for (int i = 0; i < n; i++)
        {
            int longest = LongestFreeColumn(i, out int movers);
            if (longest == None || !IsNearBound(i, radius * Math.Abs(columns[i, longest])))
            {
                continue;
            }

            if (movers == 1)
            {
                variableOfColumn[longest] = i;
            }
            else
            {
                shared.Add(i);
            }
        }

        foreach (int i in shared)
        {
            Isolate(i);
        }

        return shared.Count > 0;
    }

    private bool IsNearBound(int i, double reach)
    {
        double margin = Math.Min(Math.Max(reach, 1e-9 / site.InverseMagnitudes[i]), Stencil.LongestReach / site.InverseSizes[i]);
        return Math.Min(site.Room(i, 1), site.Room(i, -1)) < margin;
    }

    private int LongestFreeColumn(int i, out int movers)
    {
        (int longest, double most, movers) = (None, 0, 0);
        for (int j = 0; j < n; j++)
        {
            double entry = Math.Abs(columns[i, j]);
            movers += entry > 0 ? 1 : 0;
            (longest, most) = entry > most && !IsPinned(j) ? (j, entry) : (longest, most);
        }

        return longest;
    }

    /// <summary>Rotations clear the variable from the free columns at no loss. Clearing it from pinned ones forgets how they couple.</summary>
    private void Isolate(int i)
    {
        int own = LongestFreeColumn(i, out _);
        if (own == None)
        {
            return;
        }

        variableOfColumn[own] = i;
        for (int j = 0; j < n; j++)
        {
            if (!IsPinned(j) && columns[i, j] != 0)
            {
                columns.Rotate(own, j, Rotation.Clearing(columns[i, own], columns[i, j]));
                columns[i, j] = 0;
            }
        }

        for (int j = 0; j < n; j++)
        {
            if (j != own && columns[i, j] != 0)
            {
                double share = -columns[i, j] / columns[i, own];
                columns.Shear(j, own, share);
                columns.Scale(j, 1 / Math.Sqrt(1 + (share * share)));
                columns[i, j] = 0;
            }
        }
    }
}
