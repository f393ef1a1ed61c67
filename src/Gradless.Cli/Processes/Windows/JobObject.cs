using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace Gradless.Cli.Processes;

/// <summary>Windows' group of processes. The children of a member are members, and all end when the group is closed.</summary>
[SupportedOSPlatform("windows")]
internal sealed partial class JobObject : IDisposable
{
    private const string Library = "kernel32";
    private const int BasicAccounting = 1;
    private const int ExtendedLimits = 9;
    private const int KillOnClose = 0x2000;

    /// <summary>Lets a program start one outside the job if it asks to, as for a licence daemon. Refusing would fail its call.</summary>
    private const int MayBreakAway = 0x800;

    private readonly SafeFileHandle handle = Create(0, 0);

    public JobObject()
    {
        // JOBOBJECT_EXTENDED_LIMIT_INFORMATION in 4-byte words. The flags follow two 8-byte times.
        Span<int> limits = stackalloc int[Environment.Is64BitProcess ? 36 : 28];
        limits[4] = KillOnClose | MayBreakAway;
        _ = SetInformation(handle, ExtendedLimits, limits, limits.Length * sizeof(int));
    }

    public bool HasProcesses
    {
        get
        {
            // JOBOBJECT_BASIC_ACCOUNTING_INFORMATION: four 8-byte times, then page faults and total, active and ended processes.
            Span<int> counts = stackalloc int[12];
            return QueryInformation(handle, BasicAccounting, counts, counts.Length * sizeof(int), 0) != 0 && counts[10] > 0;
        }
    }

    /// <summary>Adds a process, unless it has exited already.</summary>
    public void Add(Process process) => _ = Assign(handle, process.SafeHandle);

    public void Terminate() => _ = Terminate(handle, exitCode: 1);

    public void Dispose() => handle.Dispose();

    [LibraryImport(Library, EntryPoint = "CreateJobObjectW")]
    private static partial SafeFileHandle Create(nint attributes, nint name);

    [LibraryImport(Library, EntryPoint = "SetInformationJobObject")]
    private static partial int SetInformation(SafeFileHandle job, int kind, Span<int> information, int size);

    [LibraryImport(Library, EntryPoint = "QueryInformationJobObject")]
    private static partial int QueryInformation(SafeFileHandle job, int kind, Span<int> information, int size, nint written);

    [LibraryImport(Library, EntryPoint = "AssignProcessToJobObject")]
    private static partial int Assign(SafeFileHandle job, SafeProcessHandle process);

    [LibraryImport(Library, EntryPoint = "TerminateJobObject")]
    private static partial int Terminate(SafeFileHandle job, int exitCode);
}
