using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Gradless;

/// <summary>The two system calls whose errors .NET does not pass on.</summary>
internal static class Posix
{
    private const int ExclusiveWithoutWaiting = 2 | 4;

    // Linux's numbers for EINTR, and for the ways of saying that a file system has nothing to flush: EINVAL, EROFS, ENOSYS, ENOTSUP.
    private const int Interrupted = 4;
    private static readonly int[] NotSupported = [22, 30, 38, 95];

    // On macOS .NET asks for more than fsync does.
    private static readonly Sync? FSync = OperatingSystem.IsLinux() ? Find<Sync>("fsync") : null;
    private static readonly Lock? FLock = OperatingSystem.IsLinux() || OperatingSystem.IsMacOS() ? Find<Lock>("flock") : null;

    [UnmanagedFunctionPointer(CallingConvention.Cdecl, SetLastError = true)]
    private delegate int Sync(int descriptor);

    [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
    private delegate int Lock(int descriptor, int operation);

    /// <summary>Flushes a file to its device. NFS reports a full disk only now.</summary>
    /// <exception cref="IOException">The data may not have been stored.</exception>
    public static void FlushToDisk(SafeFileHandle file)
    {
        if (FSync is null)
        {
            RandomAccess.FlushToDisk(file);
            return;
        }

        int error;
        do
        {
            error = FSync((int)file.DangerousGetHandle()) == 0 ? 0 : Marshal.GetLastPInvokeError();
        }
        while (error == Interrupted);

        if (error != 0 && !NotSupported.Contains(error))
        {
            throw new IOException(Marshal.GetPInvokeErrorMessage(error));
        }
    }

    /// <summary>Whether a file that was opened with no sharing is really locked. Lustre, for one, may be mounted without locks.</summary>
    public static bool IsLocked(SafeFileHandle file) =>
        FLock is null || FLock((int)file.DangerousGetHandle(), ExclusiveWithoutWaiting) == 0;

    /// <summary>Finds a function as a C program would, so that a library which the site preloads is not bypassed.</summary>
    private static T? Find<T>(string name)
        where T : Delegate =>
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), name, out nint address)
            ? Marshal.GetDelegateForFunctionPointer<T>(address)
            : null;
}
