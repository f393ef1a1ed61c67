namespace Gradless;

/// <summary>
/// The active set. Each variable that is on or near a bound gets a column of Z of its own, the only one that moves it. Then every
/// column has room on one side, and the slope along that one column says whether to leave the bound, with the free variables following.
/// </summary>
internal sealed class ActiveBounds(Iterate iterate, InverseHessianFactor factor)
{
    private const int None = -1;

    /// <summary>A variable within this share of its magnitude of a bound is active, however small the frame.</summary>
    private const double Closeness = 1e-9;

    private readonly int n = iterate.Dimension;
    private readonly int[] variableOfColumn = [.. Enumerable.Repeat(None, iterate.Dimension)];
    private readonly List<int> shared = [];

    public bool IsActive(int column) => variableOfColumn[column] != None;

    /// <summary>Whether an offset of this sign along a column would push its variable through the bound that it is on.</summary>
    public bool IsBlocked(int column, double sign) =>
        IsActive(column) && iterate.Room(variableOfColumn[column], sign * factor[variableOfColumn[column], column]) <= 0;

    /// <summary>Activates the variables that a frame of this radius could push through a bound. Returns whether Z changed.</summary>
    public bool Update(double radius)
    {
        if (!iterate.Region.HasBounds)
        {
            return false;
        }

        Array.Fill(variableOfColumn, None);
        shared.Clear();
        for (int i = 0; i < n; i++)
        {
            int longest = LongestFreeColumn(i, out int movers);
            if (longest == None || !IsNearBound(i, radius * Math.Abs(factor[i, longest])))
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

    private bool IsNearBound(int i, double move)
    {
        double margin = Math.Max(move, Closeness / iterate.Scaling.InverseMagnitudes[i]);
        double room = Math.Min(iterate.Room(i, 1), iterate.Room(i, -1));
        return room < Math.Min(margin, VariableScaling.LongestProbe / iterate.Scaling.InverseSizes[i]);
    }

    private int LongestFreeColumn(int i, out int movers)
    {
        (int longest, double most, movers) = (None, 0, 0);
        for (int j = 0; j < n; j++)
        {
            double entry = Math.Abs(factor[i, j]);
            movers += entry > 0 ? 1 : 0;
            (longest, most) = entry > most && !IsActive(j) ? (j, entry) : (longest, most);
        }

        return longest;
    }

    /// <summary>
    /// Givens rotations clear the variable from the free columns and keep ZZᵀ. A shear of an active column loses a coupling.
    /// </summary>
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
            if (!IsActive(j) && factor[i, j] != 0)
            {
                factor.Rotate(own, j, Rotation.Clearing(factor[i, own], factor[i, j]));
                factor[i, j] = 0;
            }
        }

        for (int j = 0; j < n; j++)
        {
            if (j != own && factor[i, j] != 0)
            {
                double share = -factor[i, j] / factor[i, own];
                factor.Shear(j, own, share);
                factor.Scale(j, 1 / Math.Sqrt(1 + (share * share)));
                factor[i, j] = 0;
            }
        }
    }
}
